"""A study file, checked, planned and run: once, as a sweep, or as a comparison."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
