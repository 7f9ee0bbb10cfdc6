from importlib import import_module
from pkgutil import iter_modules
from typing import get_args

import pytest

from uav_mdo.results import ANALYSIS_KINDS


@pytest.mark.parametrize("room", ["study", "report"])
def test_a_room_has_one_file_for_each_kind_and_no_other(room):
    found = iter_modules(import_module(f"uav_mdo.{room}.analyses").__path__)
    assert {each.name for each in found} - {"_registry", "shared"} == {f"_{kind}" for kind in ANALYSIS_KINDS}


@pytest.mark.parametrize("kind", ANALYSIS_KINDS)
def test_the_files_of_a_kind_give_its_parts(kind):
    settings = import_module(f"uav_mdo.study.analyses._{kind}").KIND.settings
    assert get_args(settings.model_fields["kind"].annotation) == (kind,)
    assert callable(import_module(f"uav_mdo.report.analyses._{kind}").result_blocks)
