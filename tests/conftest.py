import os

os.environ.setdefault("OPENMDAO_REPORTS", "0")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test workers already fill the cores

import openmdao.api  # noqa: F401  (imported while tests are collected, it would put its warning filters before ours)
import pytest
from hypothesis import settings

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def words_only(monkeypatch):
    """The figures take nearly all of a page's time."""
    monkeypatch.setattr("uav_mdo.report._page.inline_svg", lambda draw, prefix: None)
