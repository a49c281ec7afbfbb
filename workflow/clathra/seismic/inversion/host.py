"""These names live in ``clathra.earth.sediment``, and can be imported from here too."""

from clathra.earth.sediment import Sediment as Host
from clathra.earth.sediment import build_sediment as build_host

__all__ = ["Host", "build_host"]
