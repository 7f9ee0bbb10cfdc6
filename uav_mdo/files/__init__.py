"""What users type and save, as plain data: text, amounts, YAML, tables and XML. It knows nothing of studies."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
