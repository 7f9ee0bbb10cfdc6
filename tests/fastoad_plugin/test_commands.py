"""FAST-OAD's own commands, each in a process of its own."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.fastoad_plugin import cases
from tests.fastoad_plugin.cases import comment, element, value

pytestmark = pytest.mark.usefixtures("with_fastoad")


def fastoad(command):
    """All that the command printed. It must exit with 0."""
    program = shutil.which("fastoad", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [program, *command.split()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, "COLUMNS": "500"},
        timeout=600,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def run_sample(vehicle):
    fastoad(f"gen_conf conf.yml -p uav_mdo -s {vehicle}.yml")
    fastoad(f"gen_source_data_file source.xml -p uav_mdo -s {vehicle}.xml")
    fastoad("gen_inputs conf.yml source.xml")
    *log, last = fastoad("optim conf.yml").splitlines()
    assert last == f'"{Path("outputs.xml").resolve()}" has been written.'
    progress = ("cycle ", "Checking the design", "checking ")
    summary = ("SORADriver: optimal", "objective ", "design:", "limits:", "change of the objective", "  ")
    assert [line for line in log if not line.startswith((*progress, *summary))] == []  # no warning
    assert all(any(line.startswith(start) for line in log) for start in (*progress[:2], *summary))
    assert (value("optimization:sora:success"), value("optimization:sora:status")) == (1, 0)
    assert element("data:weight:MTOW").get("units") == "kg"


def test_quadrotor():
    run_sample("quadrotor")
    assert value("data:weight:MTOW") == pytest.approx(6.58682, abs=5e-6)
    assert value("data:rotor:Cd0") == 0.012
    assert value("reliability:data:margin:energy:pf") == pytest.approx(1e-3, rel=0.1)
    assert value("reliability:data:margin:energy:form_beta") == pytest.approx(3.0902, abs=1e-3)
    assert value("reliability:data:margin:disk_loading:pf") == 0
    assert value("reliability:data:margin:disk_loading:beta") == float("inf")


@pytest.mark.slow
def test_multirotor():
    from problems.multirotor_reliable import main

    run_sample("multirotor")
    plain = main().driver.solution
    assert value("data:weight:MTOW") == pytest.approx(plain.objective, rel=1e-4)
    assert value("reliability:data:margin:energy:pf") == pytest.approx(1e-3, rel=0.15)
    for name, estimate in plain.limits.items():
        assert value(f"reliability:{name}:beta") == pytest.approx(estimate.beta, rel=1e-2)


@pytest.fixture
def rod_plugin(monkeypatch):
    """Installs the rod as a distribution with its own entry point."""
    site = Path("site").resolve()
    shutil.copytree(cases.HERE / "rod_plugin", site / "rod_plugin")
    record = site / "rod_plugin-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: rod_plugin\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[fastoad.plugins]\nrod = rod_plugin\n")
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    Path("source.xml").write_text(cases.ROD_DATA)


def test_another_plugins_model_becomes_reliable_and_a_failure_is_plain(rod_plugin):
    configuration = cases.reliable_rod()
    cases.write_configuration(configuration)
    fastoad("gen_inputs conf.yml source.xml")
    assert "FAILED" not in fastoad("optim conf.yml")
    assert value("data:rod:safety_factor") == pytest.approx(cases.exact_safety_factor(1e-4, 0.2, 0.05, 0.3), rel=1e-4)
    assert value("reliability:yielding:pf") == pytest.approx(1e-4, rel=0.1)

    configuration["optimization"]["design_variables"][0]["upper"] = 1.5
    cases.write_configuration(configuration)
    log = fastoad("optim -f conf.yml")
    assert "SORADriver FAILED, so the output file holds no design to use. The run is infeasible" in log
    assert (value("optimization:sora:success"), value("optimization:sora:status")) == (0, 1)
    assert comment("optimization:sora:success").startswith("FAILED, DO NOT USE THIS DESIGN. infeasible")
    assert value("reliability:yielding:pf") > 100 * value("reliability:yielding:target_pf")


@pytest.mark.slow
def test_notebook_runs():
    fastoad("notebooks -p uav_mdo")
    (notebook,) = Path().rglob("*.ipynb")
    execute = [sys.executable, "-m", "nbconvert", "--to=notebook", "--execute", "--inplace", str(notebook)]
    subprocess.run(execute, check=True, timeout=600)
    work = notebook.parent / "work"
    assert value("data:weight:MTOW", work / "outputs.xml") == pytest.approx(6.58682, abs=5e-6)
    assert value("data:weight:MTOW", work / "outputs_safer.xml") > 6.7
    assert value("reliability:data:margin:energy:pf", work / "outputs_safer.xml") == pytest.approx(1e-4, rel=0.1)
    assert value("optimization:sora:success", work / "outputs_far.xml") == 0
