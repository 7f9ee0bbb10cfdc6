"""The lightest spar of a drone's wing, trimmed in a pull-up whose load factor and mass are uncertain."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import uav_mdo as um
from tests.real_models.needs import package

package("openaerostruct")
pytestmark = pytest.mark.slow

PF = 1e-3
RANDOM = {"load_factor": um.Normal(3, 0.3), "W0": um.Normal(20, 1.5)}
STRENGTH = um.Limit("point.wing_perf.failure", upper=0, pf=PF, name="strength")


def wing():
    from openaerostruct.integration.aerostruct_groups import AerostructGeometry, AerostructPoint
    from openaerostruct.meshing.mesh_generator import generate_mesh

    mesh = generate_mesh({"num_y": 5, "num_x": 2, "wing_type": "rect", "symmetry": True, "span": 4, "root_chord": 0.4})
    surface = {"name": "wing", "symmetry": True, "S_ref_type": "projected", "mesh": mesh, "fem_model_type": "tube"}
    surface |= {"thickness_cp": np.array([0.002]), "t_over_c_cp": np.array([0.12]), "twist_cp": np.zeros(1)}
    surface |= {"CL0": 0.0, "CD0": 0.015, "k_lam": 0.05, "c_max_t": 0.3, "with_viscous": False, "with_wave": False}
    surface |= {"E": 70e9, "G": 27e9, "yield": 250e6, "safety_factor": 1.5, "mrho": 2700.0, "fem_origin": 0.35}
    surface |= {"wing_weight_ratio": 1.0, "struct_weight_relief": False, "distributed_fuel_weight": False}
    surface |= {"exact_failure_constraint": False}
    flight = {"v": (35, "m/s"), "alpha": (5, "deg"), "Mach_number": (0.1, None), "re": (2.4e6, "1/m")}
    flight |= {"rho": (1.225, "kg/m**3"), "CT": (1e-6, "1/s"), "R": (1e3, "m"), "W0": (20, "kg")}
    flight |= {"speed_of_sound": (340, "m/s"), "load_factor": (3, None), "empty_cg": (np.zeros(3), "m")}
    model = om.Group()
    given = model.add_subsystem("given", om.IndepVarComp(), promotes=["*"])
    for name, (value, units) in flight.items():
        given.add_output(name, value, units=units)
    model.add_subsystem("wing", AerostructGeometry(surface=surface))
    model.add_subsystem("point", AerostructPoint(surfaces=[surface]), promotes_inputs=list(flight))
    for part, names in {
        "coupled.wing.": ["local_stiff_transformed", "nodes", "mesh"],
        "wing_perf.": ["radius", "thickness", "nodes", "t_over_c"],
        "total_perf.wing_": ["cg_location", "structural_mass"],
    }.items():
        for name in names:
            model.connect(f"wing.{name}", f"point.{part}{name}")
    model.add_design_var("wing.thickness_cp", lower=2e-4, upper=1e-2, ref=1e-3)
    model.add_design_var("alpha", lower=-5, upper=15)
    model.add_constraint("point.L_equals_W", equals=0)
    model.add_objective("wing.structural_mass")
    return model


def designed(**options):
    problem = om.Problem(wing(), um.SORADriver(random=RANDOM, limits=[STRENGTH], **options), reports=False).setup()
    problem.set_solver_print(-1)
    problem.run_driver()
    return problem


def exact_pf(problem):
    """The stress depends on alpha alone, so the spar breaks where the weight exceeds the lift at one alpha."""

    def at(alpha, name):
        problem.set_val("alpha", alpha)
        problem.run_model()
        return problem.get_val(name).item()

    breaking = brentq(at, 1, 15, args=("point.wing_perf.failure",), xtol=1e-6)
    lift = 3 * (1 - at(breaking, "point.L_equals_W"))  # in units of the nominal mass's weight
    rest = problem.get_val("wing.structural_mass").item() + problem.get_val("point.fuelburn").item()
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    return weights @ norm.sf(lift * (20 + rest) / (20 + 1.5 * nodes + rest), 3, 0.3) / weights.sum()


def test_a_wing_trimmed_in_each_draw_meets_its_target():
    problem = designed(solve_for={"alpha": "point.L_equals_W"})
    solution = problem.driver.solution
    pf = exact_pf(problem)
    assert solution.status == "optimal"
    assert pf == pytest.approx(PF, rel=0.15)
    assert solution.limits["strength"].pf == pytest.approx(pf, rel=0.1)


def test_with_trim_left_unsaid_it_is_not_called_optimal():
    problem = designed()
    assert problem.driver.solution.status == "unverified"
    assert "L_equals_W" in problem.driver.solution.message
    assert exact_pf(problem) == pytest.approx(0.5, abs=0.02)
