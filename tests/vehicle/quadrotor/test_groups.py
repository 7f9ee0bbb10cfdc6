import copy

import numpy as np
import openmdao.api as om
import pytest
from scipy.optimize import brentq

import uav_mdo as um
from problems import quadrotor_deterministic, quadrotor_own_battery
from tests.vehicle.models import CLOSURE, MASS, breakdown, run, set_up, value
from uav_mdo.vehicle._component import SizingWarning
from uav_mdo.vehicle._result_warnings import result_warnings
from uav_mdo.vehicle.aerodynamics import RotorPower

DESIGN = RADIUS, SPEED, RESERVE = "data:rotor:radius", "data:mission:cruise_speed", "data:battery:extra_reserve"
S_DRAG, S_SOLIDITY = np.sqrt(np.log1p([0.2**2, 0.12**2]))


def design(*values):
    return dict(zip(DESIGN, values, strict=True))


def parts_mass(mass, radius, speed, reserve):
    """The model written out once more, with a bare maximum."""
    area, tip = np.pi * radius**2, 1110 * radius
    hover = (mass * 9.81 / 4) ** 1.5 / (0.75 * np.sqrt(2 * 1.225 * area))
    cruise = 0.13 * 0.012 / 8 * (1 + 4.65 * (speed / tip) ** 2) * 1.225 * area * tip**3
    battery = 4 * (hover * 60 + cruise * 50e3 / speed) / ((0.7 - reserve) * 0.85 * 158 * 3600)
    drive = 6.1e-4 * 4 * np.maximum(hover, cruise) + 4 * (0.7484 * radius**2 - 0.0403 * radius)
    return 0.5 + 1.2 * (2 + battery + drive)


def indices(problem):
    """The exact reliability indices of energy and blade loading under lognormal Cd0 and solidity."""
    hover = 4 * value(problem, "data:rotor:hover_power") * 60 / 3600
    ratio = (value(problem, "data:battery:usable_energy") - hover) / (value(problem, "data:mission:energy") - hover)
    spread = np.hypot(S_DRAG, S_SOLIDITY)
    blade = np.log(0.14 / value(problem, "data:rotor:blade_loading"))
    return np.log(ratio) / spread + spread / 2, blade / S_SOLIDITY - S_SOLIDITY / 2


def optimised(start, driver):
    sizing = um.QuadrotorSizing()
    sizing.add_design_var(RADIUS, lower=0.15, upper=0.4, ref=0.1)
    sizing.add_design_var(SPEED, lower=10, upper=80, ref=50)
    sizing.add_objective(MASS, ref=10)
    problem = set_up(sizing, inputs=design(*start), driver=driver)
    assert problem.run_driver().success
    return problem


@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DerivativesWarning")
@pytest.mark.parametrize(
    ("reserve", "speed", "mass", "beta_energy", "beta_blade"),
    [
        (0, 65.394, 4.90900, 0.11567, 10.720),
        (0.05, 68.474, 5.03994, 0.46131, 10.499),
        (0.1, 72.061, 5.19774, 0.83508, 10.242),
    ],
)
def test_deterministic_optima_with_plain_openmdao(reserve, speed, mass, beta_energy, beta_blade):
    problem = optimised((0.18, 45, reserve), om.ScipyOptimizeDriver(tol=1e-11, disp=False))
    assert value(problem, MASS) == pytest.approx(mass, rel=1e-5)
    assert value(problem, RADIUS) == pytest.approx(0.15)
    assert value(problem, SPEED) == pytest.approx(speed, abs=0.01)
    assert indices(problem) == pytest.approx((beta_energy, beta_blade), abs=1e-3)


def test_the_rounded_design():
    problem = run(um.QuadrotorSizing(), um.QuadrotorFlight(), inputs=design(0.15, 77.2, 0.328))
    assert value(problem, MASS) == pytest.approx(6.588192, abs=1e-6)
    assert indices(problem) == pytest.approx((3.091935, 8.259105), abs=1e-6)
    assert value(problem, "data:margin:disk_loading") == pytest.approx(250 - 228.5, abs=0.1)
    assert value(problem, "data:margin:blade_loading") == pytest.approx(0.14 * (1 - 0.369834), abs=1e-6)
    assert breakdown(problem) == pytest.approx(value(problem, MASS), rel=1e-12)
    assert result_warnings(problem) == []


def test_the_fixed_vehicle_runs_out_of_energy_at_the_published_design_point():
    sized = run(um.QuadrotorSizing(), inputs=design(0.15, 77.213, 0.327868))
    vehicle = {name: sized[name] for name in (RADIUS, SPEED, "data:weight:empty", "data:battery:usable_energy")}
    flown = run(um.QuadrotorFlight(), inputs={**vehicle, "data:rotor:Cd0": 0.01987, "data:rotor:solidity": 0.1562})
    assert abs(value(flown, "data:margin:energy")) < 1e-3 * value(sized, "data:battery:usable_energy")


def test_the_loop_finds_the_lower_root_wherever_there_is_one():
    points = np.random.default_rng(0).uniform([0.15, 10, 0], [0.4, 80, 0.35], (300, 3))
    sharp = {**design(*points.T), "settings:propulsion:blend_width": 1e-9}
    problem = run(um.QuadrotorSizing(num_nodes=300), inputs=sharp)
    grid = np.geomspace(1, 1e5, 20000)
    closes = []
    for point, mass, margin in zip(points, problem[MASS], problem[CLOSURE], strict=True):
        ratios = grid / parts_mass(grid, *point)
        closes.append(ratios.max() >= 1)
        if closes[-1]:
            root = brentq(lambda m, *x: parts_mass(m, *x) - m, 1, grid[np.argmax(ratios >= 1)], args=tuple(point))
            assert (mass, margin) == pytest.approx((root, 0.01), rel=1e-8)
        else:
            assert margin < 0
            assert margin == pytest.approx(ratios.max() - 1, abs=0.02)
    assert 0 < sum(closes) < len(closes)


def test_an_unclosed_loop_warns_leads_back_and_leaves_no_trace():
    problem = run(um.QuadrotorSizing(), um.QuadrotorFlight(), force_alloc_complex=True)
    first = value(problem, MASS)
    problem[RADIUS], problem[SPEED] = 0.4, 10
    with pytest.warns(om.SolverWarning, match="No take-off mass closes"):
        problem.run_model()
    assert all(np.isfinite(meta["val"]).all() for _, meta in problem.model.list_outputs(out_stream=None))
    assert value(problem, CLOSURE) < 0
    assert CLOSURE in problem.model.get_constraints()
    assert "no take-off mass closes" in result_warnings(problem)[0]
    totals = problem.check_totals([CLOSURE, MASS], [RADIUS, SPEED], method="cs", out_stream=None)
    slopes = {key: pair.get("J_fwd", pair.get("J_rev")).item() for key, pair in totals.items()}
    assert slopes == pytest.approx({key: pair["J_fd"].item() for key, pair in totals.items()}, abs=1e-8)
    assert slopes[CLOSURE, RADIUS] < 0 < slopes[CLOSURE, SPEED]
    problem[RADIUS], problem[SPEED] = 0.18, 45
    problem.run_model()
    assert value(problem, MASS) == first


def test_the_optimum_is_reached_from_where_no_mass_closes():
    assert value(optimised((0.4, 10, 0), um.SORADriver()), MASS) == pytest.approx(4.909, rel=1e-4)


def test_a_reserve_that_leaves_no_charge_is_refused():
    with pytest.raises(um.InputError, match=r"extra_reserve.*keep their sum below 1"):
        run(um.QuadrotorSizing(), inputs={RESERVE: 0.75})


def test_an_implausible_dry_mass_is_flagged():
    inputs = {**design(0.15, 60, 0), "data:airframe:base_mass": 0, "data:airframe:mass_fraction": 0.02}
    [warning] = result_warnings(run(um.QuadrotorSizing(), inputs=inputs))
    assert 'calibration="fleet"' in warning


def test_a_rotor_too_small_for_the_mass_fit_is_flagged():
    problem = run(um.QuadrotorSizing(), inputs={RADIUS: 0.05, "data:mission:payload": 0.1})
    assert value(problem, "data:weight:rotors") == 0
    assert any("rotor mass fit" in warning for warning in result_warnings(problem))


class Frame(om.ExplicitComponent):
    """Any function of the take-off mass, in other units and with another default payload than ours."""

    def initialize(self):
        self.options.declare("law")

    def setup(self):
        self.add_input(MASS, units="g")
        self.add_input("data:mission:payload", 1.0, units="lbm")
        self.add_output("data:weight:frame", units="kg")
        self.declare_partials("*", MASS, method="cs")

    def compute(self, inputs, outputs):
        outputs["data:weight:frame"] = self.options["law"](inputs[MASS] / 1000)


@pytest.mark.parametrize(
    "law",
    [lambda m: 0.6 * m, lambda m: 3 * np.sqrt(m), lambda m: 0.01 * m**2, lambda m: 9 * np.tanh(m / 6) ** 2],
    ids=["linear", "concave", "square", "s-shaped"],
)
def test_the_loop_closes_round_a_swapped_discipline(law):
    problem = run(um.QuadrotorSizing(airframe=Frame(law=law)))
    mass = value(problem, MASS)
    assert value(problem, CLOSURE) > 0
    assert value(problem, "data:weight:frame") == pytest.approx(law(mass))
    assert value(problem, "data:weight:sum_of_parts") == pytest.approx(mass, rel=1e-12)
    assert value(problem, "data:weight:payload") == 2
    assert problem.compute_totals(MASS, "data:mission:payload")[MASS, "data:mission:payload"] > 1  # the lower root


def test_one_swapped_class_serves_both_groups():
    class DraggyRotor(RotorPower):
        def evaluate(self, v):
            hover, cruise, *loadings = super().evaluate(v)
            return [hover, 1.2 * cruise, *loadings]

    ours = run(um.QuadrotorSizing(), um.QuadrotorFlight(), inputs={"data:rotor:Cd0": 1.2 * 0.012})
    theirs = run(um.QuadrotorSizing(aerodynamics=DraggyRotor), um.QuadrotorFlight(aerodynamics=DraggyRotor))
    for name in (MASS, "data:margin:energy"):
        assert value(theirs, name) == pytest.approx(value(ours, name))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"battery": "lipo"}, "option 'battery'"), ({"airframe": Frame, "num_nodes": 2}, "num_nodes")],
)
def test_a_swap_that_cannot_work_is_refused(options, message):
    with pytest.raises(um.InputError, match=message):
        set_up(um.QuadrotorSizing(**options))


def test_a_swap_survives_a_deep_copy_and_a_recorder():
    sizing = copy.deepcopy(um.QuadrotorSizing(airframe=Frame(law=np.sqrt)))
    sizing.add_recorder(om.SqliteRecorder("cases.sql"))
    problem = run(sizing)
    problem.cleanup()
    case = om.CaseReader(problem.get_outputs_dir() / "cases.sql").get_case(-1)
    assert case["data:weight:frame"] == pytest.approx(np.sqrt(value(problem, MASS)))


def test_a_mission_too_long_warns():
    with pytest.warns(SizingWarning):
        set_up(um.QuadrotorSizing(), inputs={"data:mission:range": 5e7}).run_model()


def test_the_deterministic_script():
    problem = quadrotor_deterministic.main()
    assert problem.driver.solution.status == "optimal"
    assert value(problem, MASS) == pytest.approx(4.90900, rel=1e-4)


def test_the_own_battery_script():
    problem = quadrotor_own_battery.main()
    assert problem.driver.solution.status == "optimal"
    assert indices(problem)[0] == pytest.approx(3.0902, abs=0.05)
    cells = value(problem, "data:battery:usable_energy") / 150
    assert value(problem, "data:weight:battery") == pytest.approx(0.15 + cells)
    assert breakdown(problem) == pytest.approx(value(problem, MASS))
