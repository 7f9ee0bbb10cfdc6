"""Parts that are not made to nominal: exceedance, overloads, and the codesign of tolerances (Capasso, 2023)."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
