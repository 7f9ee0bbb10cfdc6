"""What is uncertain and what must hold: laws, limits, and the map from standard normal space."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
