"""The shortest dash of a multirotor whose drag is uncertain, by collocation and by shooting."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.integrate import solve_ivp

import uav_mdo as um
from tests.real_models.needs import package

dm = package("dymos")
pytestmark = pytest.mark.slow

GRAVITY, DISTANCE, PF = 9.81, 200.0, 1e-2
RANDOM = {"traj.parameters:drag": um.Normal(0.02, 0.003), "traj.parameters:wind": um.Normal(3, 1.0)}
ARRIVES = um.Limit("traj.dash.timeseries.x", lower=DISTANCE, indices=[-1], pf=PF, name="arrives")
STATES = {f"traj.dash.states:{name}": f"traj.dash.collocation_constraint.defects:{name}" for name in "xv"}


def flight(num_nodes):
    nodes = {"shape": (num_nodes,)}
    return om.ExecComp(
        [f"v_rate = {GRAVITY} * tan(tilt) - drag * (v + wind)**2", "x_rate = v"],
        has_diag_partials=True,
        v={**nodes, "units": "m/s"},
        wind={**nodes, "units": "m/s"},
        tilt={**nodes, "units": "rad"},
        drag={**nodes, "units": "1/m"},
        v_rate={**nodes, "units": "m/s**2"},
        x_rate={**nodes, "units": "m/s"},
    )


def dash(transcription, **options):
    """The tilt and the duration that cover the distance with the least energy."""
    phase = dm.Phase(ode_class=flight, transcription=transcription)
    phase.set_time_options(fix_initial=True, duration_bounds=(5, 40), duration_ref=10, units="s")
    phase.add_state("x", rate_source="x_rate", fix_initial=True, units="m", ref=100)
    phase.add_state("v", rate_source="v_rate", fix_initial=True, units="m/s", ref=10)
    phase.add_parameter("tilt", opt=True, lower=0.1, upper=1.2, val=0.6, units="rad")
    trajectory = dm.Trajectory()
    trajectory.add_phase("dash", phase)
    for name, units in (("drag", "1/m"), ("wind", "m/s")):
        trajectory.add_parameter(name, opt=False, units=units, targets={"dash": [name]})
    problem = om.Problem(driver=um.SORADriver(random=RANDOM, limits=[ARRIVES], **options), reports=False)
    problem.model.add_subsystem("traj", trajectory)
    battery = om.ExecComp("energy = 200 * time / cos(tilt)**1.5", time={"units": "s"}, tilt={"units": "rad"})
    problem.model.add_subsystem("battery", battery)
    problem.model.connect("traj.dash.t_duration_val", "battery.time")
    problem.model.connect("traj.dash.parameter_vals:tilt", "battery.tilt")
    problem.model.add_objective("battery.energy")
    problem.setup()
    phase.set_time_val(initial=0, duration=15)
    phase.set_state_val("x", [0, DISTANCE])
    phase.set_state_val("v", [0, 15])
    problem.run_driver()
    return problem.driver.solution, problem.get_val("battery.tilt").item(), problem.get_val("battery.time").item()


def integrated_pf(tilt, duration, samples=100_000):
    """By SciPy, for all samples at once."""
    rng = np.random.default_rng(0)
    drag, wind = rng.normal(0.02, 0.003, samples), rng.normal(3, 1, samples)

    def rates(_, state):
        speed = state[samples:]
        return np.concatenate([speed, GRAVITY * np.tan(tilt) - drag * (speed + wind) ** 2])

    end = solve_ivp(rates, (0, duration), np.zeros(2 * samples), t_eval=[duration], rtol=1e-7, atol=1e-7).y
    return np.mean(end[:samples] < DISTANCE)


@pytest.fixture(scope="module")
def collocated(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("dymos"))
        return dash(dm.Radau(num_segments=6, order=3, compressed=True), solve_for=STATES)


def test_collocation_meets_its_target_by_an_independent_integration(collocated):
    solution, tilt, duration = collocated
    assert solution.status == "optimal"
    assert integrated_pf(tilt, duration) == pytest.approx(PF, rel=0.15)


def test_shooting_agrees(collocated):
    solution, tilt, duration = dash(dm.PicardShooting(num_segments=5, nodes_per_seg=5))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(collocated[0].objective, rel=3e-3)
    assert (tilt, duration) == pytest.approx(collocated[1:], rel=1e-2)
    assert solution.deterministic.objective == pytest.approx(collocated[0].deterministic.objective, rel=1e-3)
    assert integrated_pf(tilt, duration) == pytest.approx(PF, rel=0.15)


def test_collocation_with_its_states_left_unsaid_is_not_called_optimal():
    solution, tilt, duration = dash(dm.Radau(num_segments=6, order=3, compressed=True))
    assert solution.status == "unverified"
    assert "defects:v" in solution.message
    assert "solve_for" in solution.message
    assert integrated_pf(tilt, duration) > 0.4
