"""Failure probability of a batched function g(u) of independent standard normal variables."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
