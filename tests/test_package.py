import configparser
import subprocess
import sys
from collections import Counter
from importlib import import_module, metadata
from pathlib import Path

import openmdao.api as om
import pytest
from openmdao.core.component import Component
from openmdao.core.driver import Driver

import uav_mdo as um

ROOT = Path(__file__).parent.parent
DISCIPLINES = ("aerodynamics", "airframe", "battery", "mission", "propulsion", "safety", "sizing")


def test_packages_import_only_from_those_before_them():
    lint = subprocess.run(
        [Path(sys.executable).with_name("lint-imports"), "--no-cache"], cwd=ROOT, capture_output=True, text=True
    )
    assert lint.returncode == 0, lint.stdout


@pytest.mark.parametrize(("group", "base"), [("component", Component), ("group", om.Group), ("driver", Driver)])
def test_entry_points_offer_every_public_class(group, base):
    modules = [um, *(import_module(f"uav_mdo.vehicle.{name}") for name in DISCIPLINES)]
    public = {getattr(module, name) for module in modules for name in module.__all__}
    settings = configparser.ConfigParser()
    settings.read(ROOT / "setup.cfg")
    lines = settings["options.entry_points"][f"openmdao_{group}"].strip().splitlines()
    offered = {metadata.EntryPoint(*line.split(" = "), group).load() for line in lines}
    assert offered == {item for item in public if isinstance(item, type) and issubclass(item, base)}


def test_no_folder_is_crowded():
    sizes = Counter(
        file.parent for top in ("uav_mdo", "tests", "benchmarks", "problems") for file in (ROOT / top).rglob("*.py")
    )
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}
