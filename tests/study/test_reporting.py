"""What reaches the results and the terminal, and what reaches the driver."""

import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um
from tests.cli.shell import BAR_MODEL, refusal, results_of, write_study


def test_a_notice_about_colouring_is_no_warning():
    notice = '        om.issue_warning("Coloring was deactivated.  Improvement of 0%")\n'
    model = f'{BAR_MODEL}{notice}        om.issue_warning("The bar is rusty.")\n'
    assert results_of(write_study(model=model))["warnings"] == ["The bar is rusty."]


@pytest.mark.slow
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
