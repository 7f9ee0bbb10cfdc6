import numpy as np
import openmdao.api as om
import pytest
from scipy.optimize import minimize

import uav_mdo as um

BOLT, PLATE, LOAD = 61.6e3, 220e3, 12e3


def run(joint, offsets=(), **inputs):
    problem = om.Problem()
    problem.model.add_subsystem("joint", joint, promotes=["*"])
    problem.setup()
    for name, value in zip(joint.offsets("along"), offsets, strict=False):
        problem[name] = value
    for name, value in inputs.items():
        problem[f"data:joint:{name}"] = value
    problem.run_model()
    return problem


def bolt_loads(problem, lines, stations):
    names = [f"data:joint:bolt_{i + 1}_{k + 1}:load" for i in range(lines) for k in range(stations)]
    return np.array([problem[name].item() for name in names]).reshape(lines, stations)


def test_load_shares_with_perfect_holes():
    problem = run(um.BoltedJoint(stations=5))
    shares = bolt_loads(problem, 1, 5)[0] / (5 * LOAD)
    assert shares == pytest.approx([0.28062, 0.15776, 0.12325, 0.15776, 0.28062], abs=1e-5)
    assert problem["data:joint:overload"] == pytest.approx(1)


def test_two_bolts_have_a_closed_form():
    offsets = np.random.default_rng(0).normal(0, 0.2, (4, 200))
    difference = offsets[0] - offsets[2] - (offsets[1] - offsets[3])
    expected = np.minimum(2, 1 + np.abs(difference) / (2 * LOAD * (1 / BOLT + 1 / PLATE)))
    assert 0 < np.mean(expected == 2) < 1
    assert run(um.BoltedJoint(num_nodes=200), offsets)["data:joint:overload"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("lines", "stations"), [(3, 5), (2, 1), (1, 7)])
def test_loads_minimise_the_energy_of_the_two_plates(lines, stations):
    offsets = np.random.default_rng(stations).normal(0, 0.15, (2, lines, stations))
    leads = offsets[0] - offsets[1]

    def loads(moves):
        upper, lower = moves[:stations], np.append(moves[stations:], 0.0)
        return BOLT * np.maximum(0, upper - lower + leads), upper, lower

    def energy(moves):
        bolts, upper, lower = loads(moves)
        plates = lines * PLATE * (np.sum(np.diff(upper) ** 2) + np.sum(np.diff(lower) ** 2))
        return (np.sum(bolts**2) / BOLT / 2 + plates / 2 - lines * stations * LOAD * upper[0]) / BOLT

    start = np.append(np.ones(stations), np.zeros(stations - 1))
    expected = loads(minimize(energy, start, method="BFGS", options={"gtol": 1e-7}).x)[0]
    found = bolt_loads(run(um.BoltedJoint(lines=lines, stations=stations), offsets.ravel()), lines, stations)
    assert found == pytest.approx(expected, abs=0.5)


def test_offsets_across_the_load_count_only_in_the_mismatch():
    offsets = {"upper:hole_1_2:across": 0.05, "lower:hole_1_2:across": 0.12}
    problem = run(um.BoltedJoint(), [0.02, 0.02], **offsets)
    assert (problem["data:joint:overload"], problem["data:joint:mismatch"]) == pytest.approx((1, 0.09))


@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DerivativesWarning")  # an idle bolt has zero slopes
def test_partials_with_a_bolt_out_of_contact():
    joint = um.BoltedJoint(num_nodes=2, lines=2, stations=2)
    rng = np.random.default_rng(1)
    inputs = {name.removeprefix("data:joint:"): rng.normal(0, 0.05, 2) for name in joint.offsets()}
    problem = run(joint, **{**inputs, "lower:hole_2_1:along": 0.6})
    assert not problem["data:joint:bolt_2_1:load"].any()
    found = problem.check_partials(method="fd", form="central", step=1e-5, step_calc="rel_element", out_stream=None)
    for (of, wrt), pair in found["joint"].items():
        error = (pair.get("J_fwd", 0) - pair["J_fd"]) * problem[wrt]
        assert np.abs(error).max() <= 1e-7 * np.abs(problem[of]).max(), (of, wrt)


def test_a_joint_that_cannot_be_balanced_gives_no_number():
    problem = run(um.BoltedJoint(stations=30), bolt_stiffness=1e7)
    assert np.isnan(problem["data:joint:overload"]).all()


def test_bad_input():
    with pytest.raises(um.InputError, match="load_per_bolt"):
        run(um.BoltedJoint(), load_per_bolt=0)
    with pytest.raises(um.InputError, match="did you mean 'along'"):
        um.BoltedJoint().offsets("alongs")


def modes_of(stations, method):
    """At three times the usual load, every bolt bears."""
    joint = um.BoltedJoint(stations=stations)
    holes = dict.fromkeys(joint.offsets(), um.Uniform(-0.175, 0.175))
    loads = [f"data:joint:bolt_1_{k + 1}:load" for k in range(stations)]
    return um.find_modes(joint, holes, loads, method=method, inputs={"data:joint:load_per_bolt": 3 * LOAD})


def test_one_mode_of_the_offsets_moves_two_bolts_and_four_move_five():
    two = modes_of(2, "pls")
    (mode,) = two.modes
    assert mode * np.sign(mode[0]) == pytest.approx([0.5, 0, -0.5, 0, -0.5, 0, 0.5, 0], abs=0.03)
    assert two.explained[0] > 0.999
    assert modes_of(5, "pca").explained[3] == pytest.approx(1)
    assert modes_of(5, "pls").explained[3] > 0.97
