import numpy as np
import openmdao.api as om
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import uav_mdo as um
from problems import tolerance_coupons, tolerance_wing_joints
from problems.tolerance_wing_joints import BUDGETS, TOLERANCES, GappedJoint, codesign, stress_factor
from uav_mdo.tolerancing._basis import Strength
from uav_mdo.tolerancing._codesign._lot import Lot

LIMIT = um.Limit("stress_factor", upper=11)


def z(p):
    return norm.isf(np.asarray(p) / 2)


def table(front):
    return np.array([(*point.tolerances.values(), point.acceptance, point.part_cost) for point in front.points])


def test_the_fronts_with_strength_scatter():
    fronts = tolerance_wing_joints.main()
    current = [(0.1165, 0.1, 0.2984), (0.1531, 0.1, 0.1717), (0.1824, 0.1, 0.1034), (0.2341, 0.1, 0.0366)]
    root = [(0.1463, 0.1256, 0.1916), (0.1796, 0.1174, 0.1088), (0.2098, 0.1150, 0.0610), (0.2651, 0.1132, 0.0179)]
    spar = [(0.1464, 0.1257, 0.1912), (0.1801, 0.1177, 0.1078), (0.2109, 0.1156, 0.0597), (0.2676, 0.1143, 0.0169)]
    for front, expected in zip(fronts.values(), (current, root, spar), strict=True):
        assert table(front) == pytest.approx(np.array(expected), abs=3e-4)
        assert [point.rework_rate for point in front.points] == pytest.approx(BUDGETS, abs=1e-4)
        assert all(point.exceedance <= 0.01 and point.rework_rate <= point.budget for point in front.points)
        assert "fail" not in str(front)
    assert [front.form for front in fronts.values()] == ["filter", "filter", "repair"]


@pytest.mark.parametrize("shimmed", [False, True])
def test_closed_forms_without_scatter(shimmed):
    budgets = np.array(BUDGETS)
    widths = 0.3 / z(budgets + 0.01 * (1 if shimmed else 1 - budgets))
    expected = np.column_stack([widths, z(budgets) * widths / 3, 2 * norm.cdf(-widths / 0.112)])
    assert table(codesign(shimmed=shimmed, strength=None)) == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize(("reworked", "expected"), [(None, 0.06444), (1 / 11, 0.06286)])
def test_exceedance_of_a_lot(reworked, expected):
    gaps = 0.2 / 3 * z((np.arange(100_000) + 0.5) / 100_000)
    after = reworked and np.full(gaps.size, reworked)
    lot = Lot(gaps, stress_factor(gaps) / 11, after, Strength(um.Normal(cov=0.05), 0.01))
    assert lot.exceedance(0.15) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("accept", "widest"), [(0.15, 0.2598), (0.3, 0.1712)])
def test_a_looser_inspection_needs_a_tighter_tolerance(accept, widest):
    (point,) = codesign(0.13, accept=accept, formulation="widest_tolerance").points
    assert (point.budget, point.acceptance) == (None, accept)
    assert point.tolerances["gap"] == pytest.approx(widest, rel=1e-3)


def test_a_fixed_requirement_is_held_by_rework_or_by_exceedance():
    first, second = codesign(accept=0.105, formulation="fixed_requirement", budgets=(0.01, 0.2), strength=None).points
    assert first.tolerances["gap"] == pytest.approx(3 * 0.105 / z(0.01), rel=1e-3)
    outside, beyond_sizing = 2 * norm.sf(3 * np.array([0.105, 0.1]) / second.tolerances["gap"])
    assert (beyond_sizing - outside) / (1 - outside) == pytest.approx(0.01, abs=1e-4)
    assert second.rework_rate < 0.2


def test_inspection_only():
    (point,) = codesign(formulation="inspection_only", strength=None).points
    conforming = (1 - 2 * norm.sf(0.1 / 0.112)) / 0.99
    assert point.tolerances["gap"] == pytest.approx(0.336)
    assert (point.rework_rate, point.acceptance) == pytest.approx((1 - conforming, 0.112 * z(1 - conforming)), abs=1e-4)


def test_a_slack_limit_leaves_the_widest_tolerance():
    front = codesign(0.6, budgets=0.01)
    assert front.points[0].tolerances == {"gap": 0.35}
    assert front.calls < 33_000


class TwoGaps(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("num_nodes", default=1)
        self.options.declare("fails_above", default=np.inf)

    def setup(self):
        nodes = np.zeros(self.options["num_nodes"])
        for name in ("a", "b", "drift"):
            self.add_input(name, nodes, units="mm")
        self.add_output("gap", nodes, units="mm")
        for name in ("stiffness", "after"):
            self.add_output(name, nodes)

    def compute(self, inputs, outputs):
        gap = inputs["a"] + 2 * inputs["b"] + inputs["drift"]
        outputs["gap"] = np.where(gap > self.options["fails_above"], np.nan, gap)
        outputs["stiffness"] = 2 - np.abs(gap)
        outputs["after"] = 2 - np.abs(gap) / 2


PAIR = {
    "a": {"features": "a", "lower": 0.1, "upper": 2, "original_std": 0.4},
    "b": {"features": "b", "lower": 0.1, "upper": 2, "original_std": 0.2, "weight": 3},
}
STIFF = um.Limit("stiffness", lower=1)
WIDEST = {"formulation": "widest_tolerance"}


def test_two_tolerances_are_traded_against_each_other():
    def cost(b):
        a = np.sqrt((3 / z(0.01)) ** 2 - 4 * b**2)
        return (2 * norm.sf(a / 0.4) + 3 * 2 * norm.sf(b / 0.2)) / 4

    best = minimize_scalar(cost, bounds=(0.1, 0.58))
    (point,) = um.codesign_tolerances(TwoGaps(), PAIR, STIFF, options=WIDEST).points
    assert point.part_cost == pytest.approx(best.fun, abs=2e-3)
    assert point.tolerances["b"] == pytest.approx(best.x, rel=0.03)
    assert point.exceedance <= 0.01


def test_units_and_other_random_inputs():
    tolerances = {"a": um.Tolerance(features="a", lower=0.01, upper=0.2, original_std=0.04, units="cm")}
    options = {**WIDEST, "random": {"drift": um.Normal(std=0.2)}}
    (point,) = um.codesign_tolerances(TwoGaps(), tolerances, STIFF, options=options).points
    assert point.tolerances["a"] == pytest.approx(0.3 * np.sqrt(1 / z(0.01) ** 2 - 0.04), rel=5e-3)


def test_a_rework_that_the_model_computes():
    """It halves a gap, so with every gap above 1 reworked, only those above 2 exceed."""
    tolerances = {"a": {**PAIR["a"], "upper": 5}}
    inspection = um.Inspection(output="gap", value=0.1, units="cm", reworked="after")
    (point,) = um.codesign_tolerances(TwoGaps(), tolerances, STIFF, inspection, WIDEST).points
    assert point.tolerances["a"] == pytest.approx(6 / z(0.01), rel=1e-3)


def test_failed_runs_count_as_exceeding():
    inspection = um.Inspection(output="gap", value=9)
    front = um.codesign_tolerances(TwoGaps(fails_above=0.5), {"a": PAIR["a"]}, STIFF, inspection, WIDEST)
    assert front.points[0].tolerances["a"] == pytest.approx(1.5 / norm.isf(0.01), rel=2e-3)
    assert front.points[0].failed_runs == pytest.approx(0.01 * 32768, abs=2)
    assert "runs failed, and count as" in front.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sizing_gap": 0.02}, "tightest tolerances, the probability of exceedance is"),
        ({"accept": 0.02, "formulation": "current_practice"}, "tightest tolerances, the rework rate is 0.23"),
        ({"sizing_gap": 0.02, "formulation": "inspection_only"}, "even at the lowest acceptance limit"),
    ],
)
def test_no_solution(arguments, message):
    front = codesign(budgets=0.05, **arguments)
    assert not front.converged
    assert message in front.reason
    assert np.isnan(front.points[0].part_cost)


def test_current_practice_says_when_it_exceeds():
    assert "above the 0.01 allowed" in codesign(accept=0.2, formulation="current_practice", budgets=0.05).reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"options": {"samples": 1999}}, "needs at least 2000 samples"),
        ({"options": {"formulation": "ful"}}, "did you mean 'full'"),
        ({"options": {"budgets": [5]}}, "each budget must lie strictly between"),
        ({"options": {"formulation": "fixed_requirement"}}, "give the inspection a value"),
        ({"options": {"random": {"gap": um.Normal(std=1)}}}, "already has a tolerance or a law"),
        ({"inspection": None}, "needs an inspection"),
        ({"inspection": {"output": "gap", "value": 1}}, "give the inspection lower and upper"),
        ({"inspection": {"output": "gaps", "lower": 1, "upper": 2}}, "did you mean 'gap'"),
        ({"tolerances": {"t": {"features": "gap", "lower": 2, "upper": 1, "original_std": 1}}}, "must be below upper"),
        ({"tolerances": {"t": {"features": "gap", "lower": 1, "upper": 2}}}, "tolerance 't': give 'original_std'"),
        ({"tolerances": {}}, "one or more names"),
        ({"limit": um.Limit("stress_factor", lower=0)}, "one number above 0"),
        ({"limit": um.Limit("stress_factor", upper=11, pf=0.01)}, "limit exceedance by basis"),
    ],
)
def test_bad_input(arguments, message):
    usual = {"tolerances": TOLERANCES, "limit": LIMIT, "inspection": {"output": "gap", "lower": 0.1, "upper": 0.7}}
    with pytest.raises(um.InputError, match=message):
        um.codesign_tolerances(GappedJoint(), **{**usual, **arguments})


@pytest.mark.slow
def test_the_coupons():
    results = tolerance_coupons.main()
    assert table(results["every hole on its own"])[:, :2] == pytest.approx(
        np.array([(0.0945, 0.190), (0.101, 0.150)]), rel=0.01
    )
    assert table(results["holes placed from the first"])[:, :2] == pytest.approx(
        np.array([(0.135, 0.252), (0.152, 0.197)]), rel=0.01
    )
    for pattern in ("1x2", "1x5", "3x5"):
        assert (
            1 < results[pattern].with_strength["B"] < results[pattern].load_only["B"] < results[pattern].load_only["A"]
        )
