import numpy as np
import pytest
from scipy import stats

import uav_mdo as um
from problems import tolerance_arm_joint
from problems.tolerance_coupons import STRENGTH
from tests.analyses.scatter_models import COMPLIANCE, LAWS, RANDOM, TwoLoads
from uav_mdo.tolerancing._overload import design_overloads

SLOW = pytest.mark.slow


def test_both_bases_come_from_one_sample_of_299():
    found = um.overload(TwoLoads(), RANDOM, "load")
    ordered = np.sort(found.values)
    assert (found.values.size, found.calls, found.nominal) == (299, 300, 2)
    assert found.load_only == {"A": ordered[-1], "B": ordered[-22]}
    assert not found.with_strength


def test_the_b_basis_alone_takes_61_runs_and_either_definition():
    found = um.overload(TwoLoads(), RANDOM, "load", {"basis": "B"})
    each = um.overload(TwoLoads(), RANDOM, "load", {"basis": "B", "per_location": True})
    assert found.load_only == {"B": np.sort(found.values)[-3]}
    assert found.values.size == 61
    assert each.values == pytest.approx(1 + np.abs(found.values - 1))


def test_coverage_of_both_criteria_and_of_the_bootstrap():
    rng = np.random.default_rng(0)

    def units(count):
        return np.minimum(2, 1 + np.abs(rng.triangular(-0.175, 0, 0.175, (4, count)).sum(axis=0)) / COMPLIANCE)

    def bounds(repeats, **options):
        settings = um.OverloadOptions(basis="B", strength=STRENGTH, **options)
        return np.array([[each["B"] for each in design_overloads(units(61), settings, rng)] for _ in range(repeats)])

    plain, enriched = bounds(600), bounds(150, bootstrap=30)[:, 1]
    exact = stats.binom.sf(2, 61, 0.1)
    assert np.mean(plain >= [1.472, 1.392], axis=0) == pytest.approx([exact] * 2, abs=3 * np.sqrt(0.05 * 0.95 / 600))
    assert enriched.mean() == pytest.approx(plain[:, 1].mean(), abs=0.04)
    assert np.mean(enriched >= 1.392) > 0.92


@pytest.mark.parametrize(
    ("pattern", "law", "first_hole", "expected"),
    [
        ((1, 2), "uniform", True, (1.669, 1.574)),
        ((1, 2), "normal", True, (1.385, 1.311)),
        ((1, 2), "uniform", False, (1.479, 1.397)),
        pytest.param((1, 2), "triangular", True, (1.472, 1.392), marks=SLOW),
        pytest.param((1, 5), "uniform", True, (1.466, 1.386), marks=SLOW),
        pytest.param((1, 5), "triangular", True, (1.336, 1.266), marks=SLOW),
        pytest.param((1, 5), "normal", True, (1.275, 1.210), marks=SLOW),
        pytest.param((1, 5), "uniform", False, (1.385, 1.312), marks=SLOW),
        pytest.param((3, 5), "uniform", True, (1.905, 1.806), marks=SLOW),
        pytest.param((3, 5), "triangular", True, (1.670, 1.585), marks=SLOW),
        pytest.param((3, 5), "normal", True, (1.560, 1.480), marks=SLOW),
        pytest.param((3, 5), "uniform", False, (1.874, 1.773), marks=SLOW),
    ],
)
def test_true_overloads_of_the_coupons(pattern, law, first_hole, expected):
    joint = um.BoltedJoint(lines=pattern[0], stations=pattern[1])
    holes = dict.fromkeys(joint.offsets("along", first_hole=first_hole), LAWS[law])
    options = um.OverloadOptions(basis="B", confidence=0.5, strength=STRENGTH, samples=24 * 8192)
    found = um.overload(joint, holes, "data:joint:peak_load", options)
    assert (found.load_only["B"], found.with_strength["B"]) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ((1, 2), (0.61, 0.47, 0.34, 0.24)),
        pytest.param((1, 5), (0.43, 0.29, 0.19, 0.11), marks=SLOW),
        pytest.param((3, 5), (0.94, 0.87, 0.77, 0.65), marks=SLOW),
    ],
)
def test_exceedance_of_the_coupons(pattern, expected):
    joint = um.BoltedJoint(lines=pattern[0], stations=pattern[1])
    holes = dict.fromkeys(joint.offsets("along"), LAWS["normal"])
    values = um.overload(joint, holes, "data:joint:peak_load", {"samples": 8 * 8192}).values
    strength = stats.norm(1, 0.05)
    found = [strength.cdf(values / sized * strength.ppf(0.1)).mean() for sized in (1.05, 1.1, 1.15, 1.2)]
    assert found == pytest.approx(expected, abs=0.005 + 3 * 0.5 / np.sqrt(values.size))


def test_failed_runs_count_as_the_worst():
    found = um.overload(TwoLoads(fails_above=0.2), RANDOM, "load")
    assert found.failed_runs > 0
    assert found.load_only == {"A": np.inf, "B": um.overload(TwoLoads(), RANDOM, "load").load_only["B"]}
    assert "NOT CONVERGED" in str(found)
    assert "no contact found" in found.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"options": {"samples": 298}}, "at least 299 values"),
        ({"options": {"samples": 28, "basis": "B"}}, "at least 29 values"),
        ({"options": {"basis": "C"}}, "basis 'C' is unknown"),
        ({"options": {"basis": 0.9}}, "chance of exceedance allowed"),
        ({"options": {"bootstrap": 100}}, "give strength too"),
        ({"options": {"strength": um.Normal(std=5)}}, "give cov"),
        ({"options": {"strength": um.Normal(cov=0.5)}}, "quantile is not above 0"),
        ({"random": {"x": um.Interval(0, 1)}}, "is an Interval"),
        ({"inputs": {"x": -2}, "options": {"per_location": True}}, "must be above 0"),
        ({"model": TwoLoads(fails_above=-1)}, "does not run at its nominal values"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(um.InputError, match=message):
        um.overload(**{"model": TwoLoads(), "random": RANDOM, "load": "load", **arguments})


def test_a_hole_tolerance_reaches_the_take_off_mass():
    rows = tolerance_arm_joint.main()
    tolerance, overload, joints, mass = (np.array([row[key] for row in rows]) for key in rows[0])
    per_bolt = 5.7 * mass * 9.81 / 4 * 2**0.5 * 0.18 / 0.02 / 2
    assert joints == pytest.approx(16 * 1550 * 2 * 0.02**2 * overload * per_bolt / (150e6 * 0.004))
    assert np.all(np.diff(mass) > np.diff(joints))  # a heavier joint also takes more battery
    assert np.all(np.diff(joints) > 0)
    rng = np.random.default_rng(0)
    spread = 2 * tolerance[-1] / 3 / (2 * per_bolt[0] * (1 / 8e3 + 1 / 40e3))
    ratios = (1 + np.abs(rng.normal(0, spread, 400_000))) / rng.normal(1, 0.05, 400_000) * stats.norm.ppf(0.01, 1, 0.05)
    assert np.quantile(ratios, 0.987) < overload[-1] < np.quantile(ratios, 0.995)
