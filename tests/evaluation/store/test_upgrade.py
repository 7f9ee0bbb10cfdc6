"""Stored runs outlast an upgrade of uav_mdo, unless the model is built from its components."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import uav_mdo

MODEL = """
import openmdao.api as om
import uav_mdo as um

LIMIT = um.Limit("stress", upper=250)

class Bar(om.ExplicitComponent):
    def setup(self):
        self.add_input("area", 1.0)
        self.add_input("load", 100.0)
        self.add_output("stress")
        self.declare_partials("*", "*", method="cs")

    def compute(self, inputs, outputs):
        outputs["stress"] = inputs["load"] / inputs["area"]

def mass():
    return om.ExecComp("mass = 2 * area")

def whole():
    group = om.Group()
    group.add_subsystem("sizing", mass(), promotes=["*"])
    group.add_subsystem("service", Bar(), promotes=["*"])
    return group
"""
STUDY = """
design: {area: {lower: 0.1, upper: 2}}
minimize: mass
random: {load: {law: normal, std: 10}}
limits: {stress: {upper: 250, beta: 3}}
verify: "off"
"""
MODELS = ["model: bar.py:whole\nscope: service", "model: bar.py:mass\nlimit_model: bar.py:Bar"]
SCRIPT = """
import logging
import bar, uav_mdo as um
from uav_mdo.cli import main

print(um.__file__)
logging.getLogger("uav_mdo.evaluation.store").addHandler(logging.FileHandler("log.txt", "w"))
logging.getLogger("uav_mdo").setLevel(logging.INFO)
um.assess(bar.Bar(), {"load": um.Normal(std=50)}, bar.LIMIT, "form", store="runs.db")
for number in "01":
    assert main(["run", number + ".yml", "--store", "runs.db"]) == 0
limit = um.Limit("data:margin:energy", lower=0)
um.assess(um.QuadrotorFlight(), {"data:rotor:Cd0": um.Normal(cov=0.1)}, limit, "form", store="runs.db")
"""


def install_later_release():
    """In the current folder, which comes first on the path: another version, and other private modules and classes."""
    copy = shutil.copytree(Path(uav_mdo.__file__).parent, Path("uav_mdo"), ignore=shutil.ignore_patterns("*.pyc"))
    for file in [*copy.rglob("*.py"), *copy.rglob("*.pyi")]:
        text = file.read_text(encoding="utf-8").replace(f'"{uav_mdo.__version__}"', '"99.0"')
        text = re.sub(r"\b(\w+Runner|_Wrapped|_Maker|_runners|_loading|_reliability_comp)\b", r"\1_2", text)
        file.write_text(text + "# of a later release\n", encoding="utf-8")
        if file.stem in ("_runners", "_loading", "_reliability_comp"):
            file.rename(file.with_stem(f"{file.stem}_2"))


def served_and_gained():
    printed = subprocess.check_output([sys.executable, "script.py"], text=True)
    log = Path("log.txt").read_text()
    counts = [tuple(map(int, pair)) for pair in re.findall(r"served (\d+) runs?, and gained (\d+)", log)]
    return Path(printed.splitlines()[0]), counts


@pytest.mark.slow
def test_upgrade_discards_only_the_runs_of_our_own_components():
    Path("bar.py").write_text(MODEL)
    Path("script.py").write_text(SCRIPT)
    for number, model in enumerate(MODELS):
        Path(f"{number}.yml").write_text(model + STUDY)
    _, first = served_and_gained()
    assert [(served, gained > 0) for served, gained in first] == [(0, True)] * 4
    install_later_release()
    package, second = served_and_gained()
    assert package.is_relative_to(Path.cwd())
    assert second == [*((gained, 0) for _, gained in first[:3]), first[3]]
