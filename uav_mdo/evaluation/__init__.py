"""An OpenMDAO model as margins g(u): names, units, scopes, failed runs, batches, derivatives, workers, store."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
