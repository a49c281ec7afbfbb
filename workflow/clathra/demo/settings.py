"""Settings of the synthetic survey."""

from clathra.physics.settings import Settings


class DemoSettings(Settings):
    """Settings of the synthetic survey."""
