"""Settings of the tie, the inversion and the saturation sections."""

from clathra.physics.settings import Settings


class InversionSettings(Settings):
    """Settings of the tie, the inversion and the saturation sections."""
