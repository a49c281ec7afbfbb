"""These names live in ``clathra.earth.line``, and can be imported from here too."""

from clathra.earth.line import Line, Tile

__all__ = ["Line", "Tile"]
