import numpy as np
import openmdao.api as om
import pytest
from scipy import stats

import uav_mdo as um
from problems.tolerance_coupons import OVERSIZE
from tests.analyses.scatter_models import COMPLIANCE, LAWS, RANDOM, TwoLoads


@pytest.mark.parametrize(("sized", "met"), [(1.15, False), (1.5, True)])
def test_exceedance_against_a_closed_form(sized, met):
    holes = dict.fromkeys(um.BoltedJoint().offsets("along"), LAWS["normal"])
    limit = um.Limit("data:joint:overload", upper=sized)
    found = um.exceedance(um.BoltedJoint(), holes, limit, "B", method="monte_carlo", samples=16384)
    exact = 2 * stats.norm.sf((sized - 1) * COMPLIANCE / (OVERSIZE / 3))
    assert found.probability == pytest.approx(exact, abs=3 * np.sqrt(exact / 16384))
    assert (found.met, found.allowed) == (met, 0.1)


def test_any_entry_of_an_array_counts():
    limit = um.Limit("load", upper=[2.2, 1.1])
    found = um.exceedance(TwoLoads(), RANDOM, limit, method="monte_carlo", samples=1000)
    assert found.probability == pytest.approx(2 * stats.norm.sf(1), abs=0.045)


@pytest.mark.parametrize(("samples", "met"), [(100, None), (400, True)])
def test_exceedance_is_never_called_failure(samples, met):
    found = um.exceedance(TwoLoads(), RANDOM, um.Limit("load", upper=9), method="monte_carlo", samples=samples)
    assert (found.met, found.converged) == (met, bool(met))
    assert "no exceedance was seen" in str(found)
    assert "fail" not in str(found)
    assert "pf" not in str(found) + repr(found)


def test_an_inputs_name_is_not_reworded():
    random = {"x": um.Normal(mean=0, std=1), "failure": um.Interval(0, 1)}
    found = um.exceedance(om.ExecComp("y = x + failure"), random, um.Limit("y", upper=3), method="form")
    assert found.reason == "at the worst case of failure"
    assert found.probability == pytest.approx(stats.norm.sf(2), rel=1e-4)


def test_runs_that_crash_count_as_exceeding_and_are_told():
    found = um.exceedance(
        TwoLoads(fails_above=0.0), RANDOM, um.Limit("load", upper=9), method="monte_carlo", samples=200
    )
    assert found.probability == found.failed_runs / 200 > 0.3
    assert f"{found.failed_runs} runs crashed" in str(found)


def test_a_target_of_failure_is_refused():
    with pytest.raises(um.InputError, match="limit exceedance by basis"):
        um.exceedance(TwoLoads(), RANDOM, um.Limit("load", upper=3, pf=0.01))
