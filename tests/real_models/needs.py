"""Other people's packages, without which these tests skip, unless UAV_MDO_NEED_REAL_MODELS=1 demands them."""

import importlib
import os

import pytest


def package(name):
    return importlib.import_module(name) if os.environ.get("UAV_MDO_NEED_REAL_MODELS") else pytest.importorskip(name)
