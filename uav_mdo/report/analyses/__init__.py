"""The page's part for each kind of analysis. To add one, write its module and name it in `_registry.py`."""
