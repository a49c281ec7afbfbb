"""These names live in ``clathra.earth.tiles``, and can be imported from here too."""

from clathra.earth.tiles import TILE, Tiled, Traces, derive, evenly, gather, in_reverse, only, tiles

__all__ = ["Tiled", "derive", "evenly", "gather", "in_reverse", "only", "tiles", "TILE", "Traces"]
