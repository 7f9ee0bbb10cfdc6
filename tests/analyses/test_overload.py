import numpy as np
import openmdao.api as om
import pytest
from scipy import stats

import uav_mdo as um
from problems import tolerance_arm_joint
from problems.tolerance_coupons import OVERSIZE, STRENGTH
from uav_mdo.tolerancing._overload import design_overloads

LAWS = {
    "uniform": um.Uniform(-OVERSIZE / 2, OVERSIZE / 2),
    "triangular": stats.triang(0.5, -OVERSIZE / 2, OVERSIZE),
    "normal": um.Normal(std=OVERSIZE / 6),
}
SLOW = pytest.mark.slow
COMPLIANCE = 24e3 * (1 / 61.6e3 + 1 / 220e3)  # mm of the two holes' difference for each unit of overload
RANDOM = {"x": um.Normal(std=0.1)}


class TwoLoads(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("fails_above", default=np.inf)

    def setup(self):
        self.add_input("x", 0.0)
        self.add_output("load", shape=2)

    def compute(self, inputs, outputs):
        x = inputs["x"].item()
        if x > self.options["fails_above"]:
            raise om.AnalysisError("no contact found")
        outputs["load"] = [2 * (1 + x), 1 - x]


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
