"""What editors and type checkers see of the public API."""

import doctest
import inspect
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import openmdao.api as om
import pytest

import uav_mdo as um
from uav_mdo.analyses._session import Session
from uav_mdo.vehicle.multirotor import _groups as multirotor
from uav_mdo.vehicle.quadrotor import _groups as quadrotor

PUBLIC = {name: getattr(module, name) for module in (um, um.safety, um.plots) for name in module.__all__}
FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}

# A line that must be refused ends with the code of its error.
SCRIPT = """\
import openmdao.api as om  # type: ignore
from concurrent.futures import ThreadPoolExecutor
import uav_mdo as um

model, limit = om.Group(), um.Limit("margin", lower=0, pf=1e-3)
random = {"load": um.Normal(7, cov=0.1), "strength": um.Interval(9, 10)}
pf: float = um.assess(model, random, limit, workers=2, executor=ThreadPoolExecutor(), store="runs.db").pf
box: um.PBox = um.pbox(lambda: model, random, "margin", levels=[0.1, 0.9])
ratio: float = um.qmu(model, random, [limit, limit]).governing.ratio
flight: um.MultirotorFlight = um.MultirotorSizing(layout="quad", max_failures=0).flight()
um.safety.k_of_n(2, 0.1, 0.1, 0.1)
um.vehicle.airframe.FractionFrame()
um.plots.plot_mass("results").savefig("mass.png")

um.no_such_name  # attr-defined
um.safety.no_such_name  # attr-defined
um.assess(model, random, limit).probability  # attr-defined
um.assess(model, random, limit, worker=2)  # call-arg
um.assess(model, random, limit, workers="two")  # arg-type
um.assess(model, random, "margin")  # arg-type
um.sobol(model, random, "margin", executor=4)  # arg-type
um.Normal(7, sigma=1)  # call-arg
um.MultirotorSizing(layot="quad")  # call-arg
um.QuadrotorSizing(num_nodes="many")  # arg-type
text: str = um.assess(model, random, limit).pf  # assignment
"""


@pytest.mark.slow
def test_mypy_passes_right_calls_and_refuses_wrong_ones(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    # Checkers cannot follow an editable install's import hook. On the path, mypy still asks for py.typed.
    (tmp_path / "site").mkdir()
    (tmp_path / "site/uav_mdo").symlink_to(Path(um.__file__).parent)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    command = [sys.executable, "-m", "mypy", "--config-file=", "script.py"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    found = re.findall(r"^(.+?):(\d+): error: .*\[([a-z-]+)\]$", run.stdout, re.MULTILINE)
    lines = enumerate(SCRIPT.splitlines(), 1)
    expected = [("script.py", str(k), code[1]) for k, line in lines if (code := re.search(r"# ([a-z-]+)$", line))]
    assert found == expected, run.stdout + run.stderr


@pytest.mark.parametrize("name", [name for name, item in PUBLIC.items() if ">>>" in (item.__doc__ or "")])
def test_the_example_in_a_docstring_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, None)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize("name", [name for name, item in FUNCTIONS.items() if "store" in item.__annotations__])
def test_an_analysis_takes_and_describes_all_the_shared_keywords(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    shared = {field.name: field.default for field in fields(Session) if field.name != "warns"}  # ours alone
    assert {key: parameters[key].default for key in shared} == shared
    headings = re.findall(r"^([a-z_, ]+)\n    ", inspect.getdoc(FUNCTIONS[name]), re.MULTILINE)
    assert set(", ".join(headings).split(", ")) == set(parameters)


@pytest.mark.parametrize(
    ("group", "keywords"),
    [
        (um.MultirotorFlight, multirotor._FlightOptions),
        (um.MultirotorSizing, multirotor._SizingOptions),
        (um.QuadrotorFlight, quadrotor._FlightOptions),
        (um.QuadrotorSizing, quadrotor._SizingOptions),
    ],
)
def test_checkers_know_every_option_of_a_vehicle(group, keywords):
    assert set(group().options) - set(om.Group().options) <= set(keywords.__annotations__) <= set(group().options)
