"""Replacement paths and shortest cycles for NetworkX, on a simulator of the CONGEST model.

The public names are listed in ``__init__.pyi``. NetworkX imports this package while it is
itself being imported, so each of them loads on first use.
"""

import lazy_loader as _lazy_loader

from . import _released

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_released.keep_old_names()
