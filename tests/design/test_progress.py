"""A user is told how a run is going, and keeps its last design after Ctrl-C."""

import logging
import re
from types import SimpleNamespace

import openmdao.api as om
import pytest

import uav_mdo as um
from uav_mdo.design.sora import _verification
from uav_mdo.evaluation import _progress


class Bar(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("on_run", recordable=False)

    def setup(self):
        self.add_input("area", 1.0)
        self.add_input("load", 100.0)
        self.add_output("stress")
        self.add_output("mass")
        self.declare_partials("*", "*", method="cs")

    def compute(self, inputs, outputs):
        self.options["on_run"](inputs["load"][0].real)
        outputs["stress"], outputs["mass"] = inputs["load"] / inputs["area"], 2 * inputs["area"]


def bar(on_run, beta):
    limits = [um.Limit("stress", upper=250, beta=beta)]
    driver = um.SORADriver(random={"load": um.Normal(std=10)}, limits=limits, verify_method="monte_carlo")
    problem = om.Problem(driver=driver, reports=False)
    problem.model.add_subsystem("bar", Bar(on_run=on_run), promotes=["*"])
    problem.model.add_design_var("area", lower=0.1, upper=2.0)
    problem.model.add_objective("mass")
    return problem.setup()


def test_ctrl_c_during_the_check_leaves_the_last_design_unverified():
    def interrupt(load):
        if load < 85:  # only a sample comes here
            raise KeyboardInterrupt

    problem = bar(interrupt, beta=3)
    with pytest.raises(KeyboardInterrupt):
        problem.run_driver()
    solution = problem.driver.solution
    assert (solution.status, solution.limits) == ("unverified", {})
    assert "interrupted" in str(solution)
    assert (solution.design["area"], solution.objective) == pytest.approx((0.52, 1.04), rel=1e-4)
    held = [problem.get_val(name).item() for name in ("area", "load", "stress")]
    assert held == pytest.approx([solution.design["area"], 100, 100 / solution.design["area"]])


@pytest.mark.parametrize(("seconds_a_run", "is_slow"), [(0, False), (1, True)])
def test_the_log_is_neither_silent_nor_flooded(monkeypatch, caplog, seconds_a_run, is_slow):
    runs = []
    monkeypatch.setattr(_progress, "monotonic", lambda: seconds_a_run * len(runs))
    monkeypatch.setattr(_progress, "_last_report", [0.0])
    caplog.set_level(logging.INFO, _progress.__name__)
    bar(runs.append, beta=0.1).run_driver()
    assert sum(line.startswith("checking stress by sampling") for line in caplog.messages) >= 1
    assert len(runs) / 30 < len(caplog.messages) < len(runs) / 5 if is_slow else len(caplog.messages) == 1


def test_the_first_forecast_knows_the_pace_of_the_cycles(monkeypatch, caplog):
    problem = bar(lambda _: None, beta=3)
    problem.driver.options["verify_method"] = "frugal"
    runs = []
    problem.model.bar.options["on_run"] = runs.append
    monkeypatch.setattr(_verification, "time", SimpleNamespace(monotonic=lambda: 10.0 * len(runs)))
    with caplog.at_level(logging.INFO, logger="uav_mdo"):
        problem.run_driver()
    forecast, minutes = re.search(
        r"Checking the design by 'frugal': (about 40 runs, or (\d+) min)", caplog.text
    ).groups()
    assert int(minutes) == pytest.approx(40 * len(runs) / problem.driver.solution.calls / 6, rel=0.5)
    assert f"runs so far (likely {forecast})" in caplog.text
