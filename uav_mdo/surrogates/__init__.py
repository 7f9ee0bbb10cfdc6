"""Cheap stand-ins for a model: polynomial chaos, Kriging, KPLS, and reductions of dimension."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
