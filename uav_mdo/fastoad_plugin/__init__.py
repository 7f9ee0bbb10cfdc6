"""The FAST-OAD plugin: registered models, sample files, and the driver to name under `imports:`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
