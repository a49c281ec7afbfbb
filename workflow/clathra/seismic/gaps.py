"""These names live in ``clathra.earth.gaps``, and can be imported from here too."""

from clathra.earth.gaps import between_rows, bridge

__all__ = ["between_rows", "bridge"]
