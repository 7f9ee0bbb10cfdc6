from ._driver import SORADriver as SORADriver
