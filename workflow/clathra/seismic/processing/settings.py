"""Settings of the steps from shots to stack."""

from clathra.physics.settings import Settings


class ProcessingSettings(Settings):
    """Settings of the steps from shots to stack."""
