"""Confidence ratios against hand arithmetic and the figures of West, Hosder and Winter."""

from itertools import product

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from problems import qmu_analytical, qmu_multirotor
from tests.analyses.epistemic_models import STANDARD, model, sized_then_flown
from uav_mdo.epistemic._qmu import Pairing, Quantity

Z = 1.959964
# For c + [-1, 1] + N(0, 0.5) and its parts: how far each end lies from c, and the reach towards it.
SPREADS = {"certain": (0, 0), "epistemic": (1, 1), "aleatory": (Z / 2, Z / 2), "mixed": (1 + Z / 2, 2 + Z / 2)}


def laws_for(representation, interval, scatter):
    laws = {interval: um.Interval(-1, 1)} if representation in ("epistemic", "mixed") else {}
    return laws | ({scatter: um.Normal(mean=0, std=0.5)} if representation in ("aleatory", "mixed") else {})


@pytest.mark.parametrize(("metric", "bound"), list(product(SPREADS, repeat=2)))
@pytest.mark.slow
def test_every_pairing_on_both_sides(metric, bound):
    outputs = model(y=lambda a, u: a + u, low=lambda b, v: b + v - 10, high=lambda b, v: b + v + 8)
    random = laws_for(metric, "a", "u") | laws_for(bound, "b", "v")
    zeros = dict.fromkeys(set("abuv") - set(random), 0.0)
    limits = [um.Limit("y", lower="low", upper="high")]
    if bound != "mixed":
        given = {"certain": float, "epistemic": lambda c: um.Interval(c - 1, c + 1)}
        around = given.get(bound, lambda c: um.Normal(mean=c, std=0.5))
        limits.append(um.Limit("y", lower=around(-10), upper=around(8), name="given"))
    found = um.qmu(outputs, random, limits, inputs=zeros)
    ends, uncertainty = SPREADS[metric][0] + SPREADS[bound][0], np.hypot(SPREADS[metric][1], SPREADS[bound][1])
    assert len(found.gates) == 2 * len(limits)
    for gate in found.gates:
        margin = (10 if gate.side == "lower" else 8) - ends
        assert (gate.metric_representation, gate.bound_representation) == (metric, bound)
        assert (gate.margin, gate.uncertainty) == pytest.approx((margin, uncertainty), abs=0.005)
        assert gate.ratio == pytest.approx(margin / uncertainty if uncertainty else np.inf, rel=0.005)
    assert found.ratio == min(gate.ratio for gate in found.gates)
    assert found.governing.side == "upper"


def test_a_violated_limit_has_a_negative_ratio():
    found = um.qmu(model(y=lambda a: a), {"a": um.Interval(12, 14)}, um.Limit("y", upper=10))
    assert (found.margin, found.uncertainty, found.ratio) == (-4, 1, -4)
    assert found.governing.worst_case == {"a": 14}


@pytest.mark.parametrize(("bound", "ratio"), [(2, np.inf), (1, 0), (0, -np.inf)])
def test_no_uncertainty(bound, ratio):
    assert um.qmu(model(y=lambda a: a), {}, um.Limit("y", upper=bound)).ratio == ratio


@pytest.mark.parametrize(("confidence", "z"), [(0.95, Z), (0.5, 0.67449), (0.999, 3.290527)])
def test_a_normal_metric_at_a_given_index(confidence, z):
    found = um.qmu(model(y=lambda u: u), {"u": STANDARD}, um.Limit("y", upper=3.92), confidence)
    assert found.ratio == pytest.approx(3.92 / z - 1, abs=0.003)


def test_the_row_follows_the_declared_inputs_and_not_their_size():
    random = {"a": um.Interval(-1, 1), "u": um.Normal(mean=0, std=1e-30)}
    assert um.qmu(model(y=lambda a, u: a + u), random, um.Limit("y", upper=5)).uncertainty == pytest.approx(2)


def test_arrays_indices_and_units():
    comp = om.ExecComp("y = x", x={"shape": 3, "units": "m"}, y={"shape": 3, "units": "m"})
    limit = um.Limit("y", upper=um.Interval(5000, 7000, units="mm"), lower=[-300, 0], units="cm", indices=[0, 2])
    found = um.qmu(comp, {"x": um.Interval([0, 8, 2], [2, 9, 4])}, limit)
    assert {gate.name: gate.margin for gate in found.gates} == pytest.approx(
        {"y[0]:lower": 300, "y[1]:lower": 200, "y[0]:upper": 300, "y[1]:upper": 100}
    )
    assert (found.governing.name, found.ratio) == ("y[1]:upper", pytest.approx(2**-0.5))


def test_scope_keeps_the_sizing_at_nominal_values():
    found = um.qmu(sized_then_flown(), {"load": um.Interval(8, 12)}, um.Limit("left", lower=0), scope="flight")
    assert (found.margin, found.uncertainty) == pytest.approx((8, 2))


def test_a_poor_expansion_is_flagged():
    found = um.qmu(model(y=lambda u: np.sin(5 * u)), {"u": STANDARD}, um.Limit("y", upper=3), degree=2)
    assert not found.converged
    assert "poor fit" in str(found)


@pytest.mark.parametrize(
    ("limit", "confidence", "message"),
    [
        ([], 0.95, "at least one limit"),
        (um.Limit("y", upper=1), 1.0, "confidence is 1.0"),
        (um.Limit("y", upper=um.Normal(std=1)), 0.95, "mean of its own"),
        (um.AllOf(um.Limit("y", upper=1)), 0.95, "AllOf"),
        (um.Limit("y", upper="yy"), 0.95, "no variable 'yy'"),
    ],
)
def test_bad_input(limit, confidence, message):
    with pytest.raises(um.InputError, match=message):
        um.qmu(model(y=lambda u: u), {"u": STANDARD}, limit, confidence)


def assert_analytical_gates(found):
    lower, upper, second = ((gate.margin, gate.uncertainty, gate.ratio) for gate in found.gates)
    assert lower == pytest.approx((12.30, 203.3, 0.0605), rel=0.01)
    assert upper == pytest.approx((1126.2, 1105.4, 1.019), rel=0.005)
    assert second == pytest.approx((8.859, 5.251, 1.687), rel=0.01)
    assert lower[0] == pytest.approx(12.41, rel=0.02)
    assert lower[1:] == pytest.approx((217.51, 0.057), rel=0.08)
    assert upper == pytest.approx((1119.65, 1111.04, 1.008), rel=0.015)
    assert second == pytest.approx((8.84, 5.28, 1.67), rel=0.02)
    assert (found.governing.name, found.converged) == ("F1:lower", True)


def test_analytical_system():
    found = qmu_analytical.main()
    assert_analytical_gates(found)
    lower, upper, second = found.gates
    assert lower.metric_quantiles.ravel() == pytest.approx([2.50, 22.47, 63.0, 123.1, 205.8, 327.3], rel=0.01)
    # The first is at x1 = -0.063, x4 = 0.005, by a simplex search over a 400 x 400 grid of x2 and x3.
    assert second.metric_quantiles.ravel() == pytest.approx([-0.088, 0.986, 2.137, 3.547, 4.471, 6.141], abs=0.01)
    assert upper.bound_quantiles.ravel() == pytest.approx([1453.48, 2192, 3084.17, 1714.77, 2516, 3470.89], rel=1e-3)
    assert upper.worst_case == second.worst_case == {"x1": -1, "x4": 1}
    assert lower.worst_case == pytest.approx({"x1": 0.55, "x4": 0}, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"method": "sampling"}, {"degree": 4}, {"seed": 1}, {"seed": 2}, {"seed": 3}])
def test_analytical_system_in_other_ways(options):
    assert_analytical_gates(um.qmu(qmu_analytical.System(), qmu_analytical.RANDOM, qmu_analytical.LIMITS, **options))


@pytest.mark.parametrize(
    ("direction", "limit", "end", "median", "published"),
    [
        pytest.param(1, (10, 11), 5.87, 5.424, (4.13, 0.67, 6.17), id="capsule load"),
        pytest.param(-1, (-20, -20), -7.39, 2.38, (12.61, 9.77, 1.29), id="capsule bank, lower"),
        pytest.param(1, (20, 20), 6.33, -2.81, (13.67, 9.14, 1.50), id="capsule bank, upper"),
        pytest.param(1, (900, 1200), 124.08, 106.91, (775.92, 150.98, 5.14), id="capsule heat flux"),
        pytest.param(-1, (2500, 2500), 3284.66, 3636.94, (784.66, 352.28, 2.23), id="transport range"),
        pytest.param(1, (0.009, 0.009), 0.00803, 0.007515, (9.7e-4, 5.15e-4, 1.89), id="transport drag"),
    ],
)
def test_arithmetic_of_the_published_gates(direction, limit, end, median, published):
    box = np.full((2, 3), np.nan)  # a gate may read only these two quantiles
    outer, inner = ((1, 2), (0, 1)) if direction > 0 else ((0, 0), (1, 1))
    box[outer], box[inner] = end, median
    gate = Pairing(Quantity("mixed", box), Quantity("epistemic", np.repeat([limit], 3, axis=0).T), direction)
    assert (gate.margin, gate.uncertainty) == pytest.approx(published[:2], rel=1e-3)
    assert gate.ratio == pytest.approx(published[2], abs=0.01)


def bar(driver=None, **options):
    """Least area for a stress of (load + extra) / area against a strength between 9 and 11."""
    random = {"load": um.Normal(cov=0.1), "extra": um.Interval(0, 2)}
    limits = [um.Limit("stress", upper=um.Interval(9, 11))]
    stress = model(stress=lambda load, extra, area: (load + extra) / area)
    problem = om.Problem(reports=False, driver=driver)
    problem.model.add_subsystem(
        "gates", um.QMUComp(model=stress, random=random, limits=limits, **options), promotes=["*"]
    )
    problem.model.add_subsystem("cost", om.ExecComp("mass = area"), promotes=["*"])
    problem.model.add_design_var("area", lower=0.5, upper=10)
    problem.model.add_objective("mass")
    problem.setup()
    problem.set_val("load", 10.0)
    problem.set_val("area", 4.0)
    return problem, random, limits


@pytest.mark.parametrize("driver", [um.SORADriver, lambda: om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False)])
def test_as_a_constraint(driver):
    from scipy.optimize import brentq

    problem, random, limits = bar(driver(), ratio=1.5)
    assert problem.run_driver().success
    exact = brentq(lambda area: 9 - (12 + Z) / area - 1.5 * np.hypot(1, (2 + Z) / area), 1, 10)
    assert problem.get_val("area") == pytest.approx(exact, rel=1e-3)
    assert problem.model.gates.result.ratio == pytest.approx(1.5, abs=1e-4)
    assert um.qmu(problem, random, limits).ratio == pytest.approx(1.5, abs=0.005)


@pytest.mark.parametrize("method", ["chaos", "sampling"])
def test_derivatives_of_the_constraints(method):
    outputs = model(y=lambda a, u, x: x * (a - 0.3 * x) ** 2 + x * u**2, top=lambda u, k: 30 + k**2 * u)
    random = {"a": um.Interval(0, 1), "u": um.Normal(cov=0.1)}
    limits = [um.Limit("y", lower=um.Normal(mean=-1, std=0.3), upper="top")]
    problem = om.Problem(reports=False)
    comp = um.QMUComp(model=outputs, random=random, limits=limits, method=method, samples=512)
    problem.model.add_subsystem("gates", comp, promotes=["*"])
    problem.setup()
    gates, point = ["qmu:y:lower", "qmu:y:upper"], {"x": 1.5, "u": 2.0, "k": 1.2}

    def run(**changed):
        for name, value in (point | changed).items():
            problem.set_val(name, value)
        problem.run_model()
        return np.concatenate([problem.get_val(gate) for gate in gates])

    differences = [(run(**{name: x + 1e-3}) - run(**{name: x - 1e-3})) / 2e-3 for name, x in point.items()]
    run()
    totals = problem.compute_totals(gates, list(point), return_format="array")
    assert totals == pytest.approx(np.transpose(differences), rel=2e-3, abs=1e-4)


def test_a_constraint_refuses_a_poor_expansion():
    comp = um.QMUComp(
        model=model(y=lambda u: np.sin(5 * u)), random={"u": STANDARD}, limits=um.Limit("y", upper=3), degree=2
    )
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("gates", comp)
    problem.setup()
    with pytest.raises(om.AnalysisError, match="poor fit"):
        problem.run_model()


@pytest.mark.slow
def test_multirotor():
    (light, nominal), (heavy, held) = qmu_multirotor.main().values()
    assert (nominal.converged, held.converged) == (True, True)
    assert nominal.ratio < 0
    assert held.ratio == pytest.approx(1, abs=0.02)
    assert light < heavy


def test_a_certain_bound_far_smaller_than_the_metric_has_no_scatter():
    outputs = model(y=lambda u: 1e6 * (10 + u), floor=lambda k: 0.1 * k)
    found = um.qmu(outputs, {"u": STANDARD}, um.Limit("y", lower="floor"), degree=1)
    assert found.converged
    assert np.ptp(found.governing.bound_quantiles) == 0
