import configparser
import re
import subprocess
import sys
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


def test_every_public_name_loads_and_is_in_the_reference():
    reference = (ROOT / "docs/reference/names.md").read_text()
    for name in um.__all__:
        assert getattr(um, name).__doc__, name
        assert f"`{name}`" in reference, name


@pytest.mark.parametrize(("group", "base"), [("component", Component), ("group", om.Group), ("driver", Driver)])
def test_entry_points_offer_every_public_class(group, base):
    modules = [um, *(import_module(f"uav_mdo.vehicle.{name}") for name in DISCIPLINES)]
    public = {getattr(module, name) for module in modules for name in module.__all__}
    settings = configparser.ConfigParser()
    settings.read(ROOT / "setup.cfg")
    lines = settings["options.entry_points"][f"openmdao_{group}"].strip().splitlines()
    offered = {metadata.EntryPoint(*line.split(" = "), group).load() for line in lines}
    assert offered == {item for item in public if isinstance(item, type) and issubclass(item, base)}


def test_every_page_is_listed_and_every_link_leads_somewhere():
    pages = sorted((ROOT / "docs").rglob("*.md"))
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in pages if page.relative_to(ROOT).as_posix() not in readme] == []
    for page in [ROOT / "README.md", *pages]:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub(r"(?s)```.*?```", "", page.read_text())
        ):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
                assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], (
                    page.name,
                    anchor,
                )
