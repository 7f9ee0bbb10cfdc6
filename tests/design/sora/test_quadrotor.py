from itertools import product

import numpy as np
import openmdao.api as om
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

import uav_mdo as um
from problems import quadrotor_methods, quadrotor_sora
from tests.design.quadrotor_oracle import Quadrotor
from tests.evaluation.models import solved

DESIGN = ("data:rotor:radius", "data:mission:cruise_speed", "data:battery:extra_reserve")
ENERGY, BLADE, DISK = (f"data:margin:{name}" for name in ("energy", "blade_loading", "disk_loading"))


def build(*, pf=1e-3, drag_cov=0.2, most_reserve=0.35, start=None, driver=None, values=None, **options):
    random = um.RandomInputs({**quadrotor_sora.RANDOM, "data:rotor:Cd0": um.LogNormal(cov=drag_cov)})
    limits = [um.Limit(ENERGY, lower=0, pf=pf), *quadrotor_sora.LIMITS[1:]]
    prob = quadrotor_sora.build(driver or um.SORADriver(**options), random, limits)
    if most_reserve != 0.35:
        prob.model.set_design_var_options(DESIGN[2], lower=0, upper=most_reserve)
    for name, value in {**dict(zip(DESIGN, start or (), strict=False)), **(values or {})}.items():
        prob.set_val(name, value)
    return prob


@pytest.mark.parametrize(
    ("case", "design", "mass", "betas"),
    [
        ({}, (0.15, 77.213, 0.327868), 6.58682, (3.09023, 8.2608)),
        ({"pf": 0.1}, (0.15, 76.747, 0.154609), 5.41217, (1.28155, 9.904)),
        ({"drag_cov": 0.24, "most_reserve": 0.6}, (0.15, 77.213, 0.358580), 6.93772, (3.09023, 7.827)),
    ],
)
def test_reference_optima(case, design, mass, betas):
    prob = build(**case)
    solution = solved(prob)
    assert solution.status == "optimal"
    assert prob.get_val("data:weight:MTOW")[0] == pytest.approx(mass, rel=1e-4) == solution.objective
    assert [prob.get_val(name)[0] for name in DESIGN] == pytest.approx(design, rel=1e-3)
    assert [solution.limits[name].form_beta for name in (ENERGY, BLADE)] == pytest.approx(betas, abs=1e-3)
    assert (solution.limits[DISK].pf, solution.limits[DISK].beta) == (0, np.inf)
    assert solution.deterministic.objective == pytest.approx(4.909, rel=1e-4)
    assert prob.get_val("data:rotor:Cd0")[0] == 0.012
    assert prob.get_val(f"reliability:{ENERGY}")[0] == pytest.approx(0, abs=1e-2)


@pytest.mark.parametrize(
    ("speed", "reserve", "betas"),
    [(65.394, 0, (0.11567, 10.720)), (68.474, 0.05, (0.46131, 10.499)), (72.061, 0.1, (0.83508, 10.242))],
)
def test_indices_of_the_deterministic_designs(speed, reserve, betas):
    prob, inputs = build(), dict(zip(DESIGN, (0.15, speed, reserve), strict=True))
    found = [
        um.assess(prob, quadrotor_sora.RANDOM, limit, "form", inputs=inputs) for limit in quadrotor_sora.LIMITS[:2]
    ]
    assert [estimate.beta for estimate in found] == pytest.approx(betas, abs=1e-3)


def test_design_point_importance_and_prices():
    solution = quadrotor_sora.main()
    energy = solution.limits[ENERGY]
    assert list(energy.design_point.values()) == pytest.approx([0.01987, 0.1562], rel=1e-3)
    assert list(energy.importance.values()) == pytest.approx([0.7329, 0.2671], abs=1e-3)
    assert energy.cov <= 0.02
    assert energy.pf == pytest.approx(1e-3, rel=4 * energy.cov)
    assert solution.prices.beta == pytest.approx({ENERGY: 0.80278, BLADE: 0, DISK: 0}, rel=1e-3)
    assert solution.prices.scatter["data:rotor:Cd0"] == pytest.approx(8.2469, rel=1e-3)
    assert "6.58682" in str(solution)


@pytest.mark.slow
def test_every_method_at_the_rounded_design():
    for method, found in quadrotor_methods.main().items():
        assert found.converged, method
        assert found.pf == pytest.approx(9.94281e-4, rel=4 * found.cov if found.cov else 2e-4), method


@pytest.mark.parametrize("verify", ["off", "correct"])
@pytest.mark.slow
def test_infeasible_row_names_the_limit_and_its_bound(verify):
    solution = solved(build(drag_cov=0.24, verify=verify))
    assert solution.status == "infeasible"
    assert f"'{ENERGY}'" in solution.message
    assert f"upper bound of '{DESIGN[2]}' (0.35)" in solution.message
    assert solution.limits[ENERGY].form_beta == pytest.approx(2.99, abs=0.01)


CORNERS = list(product((0.15, 0.4), (10, 80), (0, 0.35)))
INSIDE = np.random.default_rng(1).uniform((0.15, 10, 0), (0.4, 80, 0.35), (8, 3)).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("start", CORNERS + INSIDE)
@pytest.mark.slow
def test_same_optimum_from_any_start(start):
    solution = solved(build(start=start, verify="off"))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(6.58682, rel=1e-5)


@pytest.mark.parametrize("values", [{"data:mission:range": 2e6}, {"data:mission:payload": 500.0}])
@pytest.mark.slow
def test_mission_that_nothing_can_fly(values):
    solution = solved(build(values=values))
    assert solution.status == "infeasible"
    assert "data:margin:" in solution.message


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_other_missions_against_the_closed_forms(seed):
    rng = np.random.default_rng(seed)
    payload, distance, cov = rng.uniform((0.5, 10e3, 0.05), (5, 60e3, 0.25))
    beta = rng.uniform(1, 3.7)
    values = {"data:mission:payload": payload, "data:mission:range": distance}
    solution = solved(build(pf=norm.sf(beta), drag_cov=cov, most_reserve=0.6, values=values, verify="check"))

    def vehicle(x):
        return Quadrotor(x[0], 100 * x[1], x[2], payload, distance, cov)

    def margins(x):
        one = vehicle(x)
        return [one.energy_beta - beta, one.blade_beta - norm.isf(1e-4), one.disk_margin / 250]

    if solution.status == "infeasible":
        grid = product(np.linspace(0.15, 0.25, 11), (0.6, 0.7, 0.8), np.linspace(0, 0.6, 25))
        assert not any(np.isfinite(vehicle(x).mass) and min(margins(x)) >= 0 for x in grid)
        return
    assert solution.status == "optimal"
    found = np.array(list(solution.design.values())) / (1, 100, 1)
    assert solution.objective == pytest.approx(vehicle(found).mass, rel=1e-4)
    assert solution.limits[ENERGY].form_beta == pytest.approx(vehicle(found).energy_beta, abs=1e-3)
    assert solution.limits[BLADE].form_beta == pytest.approx(vehicle(found).blade_beta, abs=1e-3)
    assert min(margins(found)) > -1e-4
    bounds, constraints = [(0.15, 0.4), (0.1, 0.8), (0, 0.6)], {"type": "ineq", "fun": margins}
    best = minimize(lambda x: vehicle(x).mass, found, bounds=bounds, constraints=constraints, tol=1e-9)
    assert solution.objective == pytest.approx(best.fun, rel=1e-4)


@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.OpenMDAOWarning")
def test_nested_loop_under_a_plain_driver():
    prob = build(driver=om.ScipyOptimizeDriver(optimizer="SLSQP", tol=1e-9, disp=False))
    assert prob.run_driver().success
    assert prob.get_val("data:weight:MTOW")[0] == pytest.approx(6.58682, rel=1e-5)


def test_totals_through_the_component():
    prob = build(start=(0.17, 60, 0.2))
    prob.run_model()
    of = [f"reliability:{name}" for name in (ENERGY, BLADE, DISK)]
    wrt = [*DESIGN, "data:rotor:Cd0", "data:rotor:solidity", "data:mission:payload"]
    checks = prob.check_totals(of, wrt, step=1e-5, form="central", step_calc="rel", out_stream=None)
    for check in checks.values():
        exact = check["J_fwd"] if check.get("J_fwd") is not None else check["J_rev"]
        assert exact == pytest.approx(check["J_fd"], rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("mode", ["fwd", "rev"])
@pytest.mark.filterwarnings("error:The model's derivatives", "ignore:Inefficient")
@pytest.mark.slow
def test_driver_swap_with_a_scope_gives_the_same_design(mode):
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("sizing", um.QuadrotorSizing(), promotes=["*"])
    prob.model.add_subsystem("flight", um.QuadrotorFlight(), promotes=["*"])
    for name, lower, upper in zip(DESIGN, (0.15, 10, 0), (0.4, 80, 0.35), strict=True):
        prob.model.add_design_var(name, lower=lower, upper=upper)
    prob.model.add_objective("data:weight:MTOW")
    prob.driver = um.SORADriver(
        random=quadrotor_sora.RANDOM, limits=quadrotor_sora.LIMITS, scope="flight", verify="off"
    )
    prob.setup(mode=mode)
    solution = solved(prob)
    assert solution.objective == pytest.approx(6.58682, rel=1e-5)
    assert solution.prices.scatter["data:rotor:Cd0"] == pytest.approx(8.2469, rel=1e-3)
    assert prob.get_val("data:rotor:Cd0")[0] == 0.012
    assert prob.get_val(ENERGY)[0] > 100


@pytest.mark.slow
def test_case_recorder_ends_on_the_optimum(tmp_path):
    prob = build(verify="off")
    prob.driver.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    prob.driver.recording_options["record_derivatives"] = True
    solved(prob)
    prob.cleanup()
    cases = om.CaseReader(tmp_path / "cases.sql").get_cases("driver")
    assert len(cases) == prob.driver.iter_count > 5
    assert cases[0].get_design_vars()[DESIGN[0]] == 0.18
    assert cases[-1].get_objectives()["data:weight:MTOW"] == pytest.approx(6.58682, rel=1e-5)
    assert {case["data:rotor:Cd0"][0] for case in cases if "data:rotor:Cd0" in case.outputs} <= {0.012}
    assert cases[-1].derivatives["data:weight:MTOW", DESIGN[2]] > 0
