"""The command line, run in this process, and a small study with a closed-form answer."""

import io
import json
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from uav_mdo.cli import main

BAR_MODEL = """\
import numpy as np
import openmdao.api as om


class Bar(om.Group):
    def initialize(self):
        self.options.declare("bars", default=1, types=int)

    def setup(self):
        def each(value, units):
            return {"val": np.full(self.options["bars"], value), "units": units}

        area = each(500.0, "mm**2")
        mass = om.ExecComp("mass = 2 * sum(area)", area=area, mass={"units": "g", "tags": ["mass_breakdown"]})
        strength = om.ExecComp(
            ["strength = stress * area / 1000", "demand = load + wind"],
            area=area,
            stress={"val": 200.0, "units": "MPa"},
            load=each(100.0, "kN"),
            wind={"val": 0.0, "units": "kN"},
            strength=each(0.0, "kN"),
            demand=each(0.0, "kN"),
        )
        self.add_subsystem("weigh", mass, promotes=["*"])
        self.add_subsystem("pull", strength, promotes=["*"])
"""

# The least area is (100 kN + 3 * 10 kN) / 200 MPa = 650 mm2, which weighs 1.3 kg.
BAR = """\
title: Tie bar
model: bar.py:Bar
inputs:
  stress: 200 MPa
design:
  area: {lower: 100 mm**2, upper: 20 cm**2}
minimize: mass
random:
  load: {law: normal, std: 10 kN}
limits:
  demand: {upper: strength, beta: 3}
verify: off
"""


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


def uav_mdo(*arguments, draw=False):
    """Drawing the report takes longer than most studies here, so it is done only on request."""
    page = nullcontext() if draw else mock.patch("uav_mdo.results._folder._page", return_value=b"")
    with page, redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def write_study(text=BAR, *, replace=(), add="", model=BAR_MODEL, path="bar.yml"):
    """`replace` maps pieces of the text to what stands in their place."""
    for old, new in dict(replace).items():
        assert old in text
        text = text.replace(old, new)
    path = Path(path)
    path.parent.mkdir(exist_ok=True)
    path.with_name("bar.py").write_text(model)
    path.write_text(text + add, encoding="utf-8")
    return path


def results_of(*arguments, status=0, command="run"):
    outcome = uav_mdo(command, *arguments, "--json")
    assert outcome.status == status, outcome.err
    return outcome.json


def refusal(*arguments):
    """The one line with which the command exits 2."""
    outcome = uav_mdo(*arguments)
    assert (outcome.status, outcome.out) == (2, ""), outcome.err
    [line] = outcome.err.splitlines()
    return line


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}
