"""What can be checked without FAST-OAD."""

import re

import pytest

import uav_mdo as um
from tests.fastoad_plugin.cases import PAGE, shipped
from tests.fastoad_plugin.generated import FILES, PLUGIN, descriptions
from uav_mdo.fastoad_plugin._systems import SYSTEMS


@pytest.mark.parametrize("file", FILES)
def test_generated_file_is_current(file):
    assert (PLUGIN / file).read_text(encoding="utf-8") == FILES[file](), "run python -m tests.fastoad_plugin.generated"


def test_descriptions_hold_nothing_that_fastoad_would_misread():
    text = descriptions()
    assert text.isascii()  # it opens the file in the locale's encoding
    assert "#" not in text
    assert "--" not in text
    assert {line.count("||") for line in text.splitlines()} == {1}


def test_multirotor_configuration_has_the_usual_design_variables():
    written = shipped("multirotor")["optimization"]["design_variables"]
    bounds = {each["name"]: {side: each[side] for side in ("lower", "upper")} for each in written}
    assert bounds == um.MultirotorSizing().design_variables()


def test_registered_classes_have_distinct_names():
    assert len({system.__name__ for system, _ in SYSTEMS.values()}) == len(SYSTEMS)


def test_manual_lists_every_id():
    rows = re.findall(r"^\| `(uav_mdo\.\w+)\.` \|(.*)", PAGE, re.MULTILINE)
    assert {f"{prefix}.{name}" for prefix, row in rows for name in re.findall(r"`(\w+)`", row)} == set(SYSTEMS)


def test_only_the_plugin_and_the_reader_of_configurations_import_fastoad():
    importing = re.compile(r"^\s*(from|import) (fastoad|uav_mdo\.fastoad_plugin)\b", re.MULTILINE)
    files = [file for file in PLUGIN.parent.rglob("*.py") if importing.search(file.read_text(encoding="utf-8"))]
    assert files
    assert [file for file in files if PLUGIN not in file.parents] == [PLUGIN.parent / "study/models/_configuration.py"]
