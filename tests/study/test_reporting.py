"""What reaches the results and the terminal, and what reaches the driver."""

import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um
from tests.cli.shell import BAR_MODEL, refusal, results_of, write_study
from uav_mdo.report.terminal._limits import limit_summary
from uav_mdo.results._format import complete_results


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        ({"pf": 1.06e-3, "interval": [1.02e-3, 1.1e-3], "cov": 0.02, "active": True}, "just above target; active"),
        ({"pf": 2e-3, "interval": [1.9e-3, 2.1e-3], "cov": 0.02}, "missed"),
        ({"pf": 9e-4, "interval": [1e-4, 4e-3], "cov": 0.8}, "undecided"),
        ({"pf": 0, "interval": [0, 1e-5], "converged": False}, "met"),
        ({"pf": 0, "interval": [0, 1e-2], "converged": False}, "not converged"),
    ],
)
def test_the_terminal_gives_the_status_of_the_page(estimate, words):
    limit = {"target_pf": 1e-3, "beta": None, "method": "monte_carlo", **estimate}
    results = complete_results({"format": 1, "status": "optimal", "limits": {"x": limit}})
    assert limit_summary(results["limits"])[1][-1] == words


def test_a_lone_surrogate_in_a_name_is_spelled_out():
    results = complete_results({"format": 1, "status": "completed", "inputs": {"a\udcff": {"value": 1}}})
    assert list(results["inputs"]) == ["a\\udcff"]


def test_a_notice_about_colouring_is_no_warning():
    notice = '        om.issue_warning("Coloring was deactivated.  Improvement of 0%")\n'
    model = f'{BAR_MODEL}{notice}        om.issue_warning("The bar is rusty.")\n'
    assert results_of(write_study(model=model))["warnings"] == ["The bar is rusty."]


def test_the_drivers_options_are_reached():
    study = write_study(replace={"verify: off": "verify_method: monte_carlo", "beta: 3": "beta: 1"})
    limit = results_of(study, "--set=verify=check")["limits"]["demand"]
    assert (limit["method"], limit["pf"]) == ("monte_carlo", pytest.approx(ndtr(-1), rel=0.08))
    assert "did you mean 'importance'" in refusal("check", study, "--set=verify_method=importanse")
    assert "needs capacity" in refusal("check", study, "--set=verify_method=separable")
    separable = ("--set=verify_method=separable", "--set=capacity=[load]")
    assert "capacity names every random input" in refusal("run", study, *separable)


@pytest.mark.parametrize(("units", "model", "factor"), [("mph", "m/s", 0.44704), ("Wh / kg", "J/kg", 3600)])
def test_units_are_read_in_python_as_in_a_study(units, model, factor):
    copy = om.ExecComp("y = x", units=model)
    random = um.RandomInputs({"x": um.Normal(mean=50, std=5, units=units)})
    assert um.assess(copy, random, um.Limit("y", upper=60 * factor), method="form").beta == pytest.approx(2)
