from functools import cache

import pytest

from tests.report.cases import CASES
from tests.report.reading import Page


@pytest.fixture(scope="session")
def page_of():
    """Each case is drawn once."""
    return cache(lambda name: Page(CASES[name]()))
