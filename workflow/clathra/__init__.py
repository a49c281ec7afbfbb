"""Clathra: from raw survey files to a gas-hydrate resource estimate.

``__init__.pyi`` lists the names that ``import clathra`` offers. Each is loaded when it is first
used, so that the workflow's jobs start quickly. docs/library.md shows how they fit together.
"""

import sys

import lazy_loader

from clathra.collection import pause_in_script
from clathra.moved import Redirect

pause_in_script()
sys.meta_path.append(Redirect())
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
