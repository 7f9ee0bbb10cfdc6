import itertools
import json
import os
import subprocess
import sys

import openmdao.api as om
import pytest
from scipy.special import ndtri

import uav_mdo as um
from uav_mdo.report._page import render_report

_numbers = itertools.count()  # OpenMDAO keeps hooks by name, so a problem inherits those of its namesake


class Bar(om.ExecComp):
    computed = 0

    def compute(self, inputs, outputs):
        self.computed += 1
        super().compute(inputs, outputs)


def bar(driver=None, reports=("uav_mdo",), tags=()):
    problem = om.Problem(name=f"reported_{next(_numbers)}", reports=reports)
    equations = Bar(["stress = load / area", "mass = area"], mass={"tags": list(tags)}, do_coloring=False)
    problem.model.add_subsystem("bar", equations, promotes=["*"])
    problem.model.add_design_var("area", lower=0.1, upper=2)
    problem.model.add_objective("mass")
    limits = [um.Limit("stress", upper=250, pf=1e-3)]
    problem.driver = driver or um.SORADriver(random={"load": um.Normal(cov=0.1)}, limits=limits, verify="off")
    problem.setup()
    problem.set_val("load", 100)
    return problem


def written(problem):
    return sorted(problem.get_reports_dir().glob("uav_mdo*"))


def test_each_run_of_the_driver_writes_its_own_page():
    problem = bar()
    for load in (100, 200):
        problem.set_val("load", load)
        assert problem.run_driver().success
        page, stored = written(problem)
        area = load * (1 - 0.1 * ndtri(1e-3)) / 250
        assert json.loads(stored.read_text())["objective"]["value"] == pytest.approx(area, rel=1e-4)
        assert problem.get_val("area")[0] == pytest.approx(area, rel=1e-4)
    assert page.read_text(encoding="utf-8") == render_report(stored)


def test_with_no_verification_the_page_costs_no_model_run(words_only):
    def runs(reports):
        problem = bar(reports=reports, tags=["mass_breakdown"])
        problem.run_driver()
        assert bool(written(problem)) == bool(reports)
        return problem.model.bar.computed

    assert runs(("uav_mdo",)) == runs(False)


def test_other_drivers_get_no_page():
    problem = bar(om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False))
    assert problem.run_driver().success
    assert written(problem) == []


@pytest.mark.parametrize(
    ("reports", "setting", "is_on"), [(True, None, True), (False, None, False), (True, "0", False)]
)
def test_it_is_on_unless_reports_are_off(monkeypatch, words_only, reports, setting, is_on):
    monkeypatch.delenv("OPENMDAO_REPORTS")
    if setting:
        monkeypatch.setenv("OPENMDAO_REPORTS", setting)
    problem = bar(reports=reports)
    problem.run_driver()
    assert bool(written(problem)) == is_on


def test_a_failure_to_draw_spares_the_run_and_leaves_no_stale_page(monkeypatch, words_only, caplog):
    problem = bar()
    problem.run_driver()
    assert written(problem)
    monkeypatch.setattr("uav_mdo.report.render_report", lambda results: 1 / 0)
    assert problem.run_driver().success
    assert "report could not be written" in caplog.text
    assert written(problem) == []


@pytest.mark.slow
def test_making_a_problem_loads_next_to_nothing():
    script = "import sys, openmdao.api as om; om.Problem(); print(*sys.modules)"
    environment = {**os.environ, "OPENMDAO_REPORTS": "1"}
    loaded = subprocess.run([sys.executable, "-c", script], env=environment, check=True, capture_output=True, text=True)
    modules = set(loaded.stdout.split())
    ours = {name.rpartition(".")[2] for name in modules if name.startswith("uav_mdo.")}
    assert {"_openmdao_report"} <= ours
    assert ours <= {"study", "_openmdao_report", "evaluation", "_openmdao_internals", "_arrays", "_errors"}
    assert "openturns" not in modules
