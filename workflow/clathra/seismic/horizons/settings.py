"""Settings of horizon picking."""

from clathra.physics.settings import Settings


class HorizonSettings(Settings):
    """Settings of horizon picking."""
