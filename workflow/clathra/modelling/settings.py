"""Settings of the comparison of synthetics with the survey."""

from clathra.physics.settings import Settings


class ComparisonSettings(Settings):
    """Settings of the comparison of synthetics with the survey."""
