"""What holds for every component and group: exact derivatives, one declaration, batches, copies."""

import copy
import importlib
import warnings

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.vehicle import variables_page
from tests.vehicle.models import run, set_up
from uav_mdo.vehicle.variables._declaration import Variable, declared_variables

PACKAGES = ("sizing", "aerodynamics", "propulsion", "battery", "airframe", "mission", "safety")
COMPONENTS = [
    getattr(package, name)
    for package in (importlib.import_module(f"uav_mdo.vehicle.{name}") for name in PACKAGES)
    for name in package.__all__
]
GROUPS = [um.QuadrotorSizing, um.QuadrotorFlight, um.MultirotorSizing, um.MultirotorFlight]
WINDY_LEGS = [
    {"type": "climb", "height": 50, "speed": 4, "headwind": 5},
    {"type": "cruise", "distance": 8000, "headwind": 2},
    {"type": "hover", "duration": 100, "headwind": 6},
    {"type": "cruise", "name": "back", "distance": 8000, "speed": 20, "wind_factor": -1},
    {"type": "descent", "height": 50, "speed": 2},
]
pytestmark = pytest.mark.filterwarnings(
    "ignore::openmdao.utils.om_warnings.SolverWarning",
    r"ignore:\s*Component .* has zero derivatives",  # as the side of a maximum that does not count has
    "ignore:Inefficient choice of derivative mode",  # both modes are checked
    "ignore:Constraints or objectives .* cannot be impacted",  # a group that is only run has no design variables
)


def scattered(group, nodes):
    """Valid values, different at each node, for every input of a group or component; none is left at zero."""
    generator = np.random.default_rng(4)
    inputs, _ = variables_page.variables_of(group)
    return {
        v.name: np.clip((v.default or 0.1) * generator.uniform(0.96, 0.995, nodes), v.at_least, v.at_most)
        for v in inputs
    }


def assert_partials_match_differences(problem):
    """Compared as relative sensitivities, since the inputs range from 1e-8 to 1e8."""
    found = problem.check_partials(method="fd", form="central", step=1e-6, step_calc="rel_element", out_stream=None)
    assert found
    for path, pairs in found.items():
        for (of, wrt), pair in pairs.items():
            size = np.abs(problem[f"{path}.{of}"]) + (1.0 if "margin" in of or "constraint" in of else 1e-300)
            error = (pair.get("J_fwd", 0) - pair["J_fd"]) * problem[f"{path}.{wrt}"] / size[:, None]
            assert np.isfinite(pair.get("J_fwd", 0)).all(), (path, of, wrt)
            error[:, problem[f"{path}.{wrt}"] == 0] = 0  # 0 may mean "not given", and a step from it leave the model
            assert np.abs(error).max() < 2e-6, (path, of, wrt)


@pytest.mark.parametrize("component", COMPONENTS, ids=lambda component: component.__name__)
def test_partials_of_each_component_alone(component):
    assert_partials_match_differences(run(component(num_nodes=2), inputs=scattered(component(), 2)))


@pytest.mark.parametrize(
    ("group", "options"),
    [
        (um.QuadrotorSizing, {}),
        (um.MultirotorSizing, {"legs": WINDY_LEGS, "layout": "coaxial_quad"}),
        (um.MultirotorFlight, {"legs": WINDY_LEGS, "variant": "paper"}),
    ],
)
def test_partials_inside_the_groups(group, options):
    assert_partials_match_differences(run(group(**options), inputs=scattered(group(**options), 1)))


@pytest.mark.parametrize("mode", ["fwd", "rev"])
@pytest.mark.parametrize(
    ("vehicle", "of"),
    [
        ("Quadrotor", ["data:margin:blade_loading", "data:weight:battery"]),
        ("Multirotor", ["data:margin:power", "data:safety:loss_per_flight_hour", "data:safety:control_authority"]),
    ],
)
def test_totals_through_sizing_and_flight(vehicle, of, mode):
    sizing, flight = getattr(um, f"{vehicle}Sizing"), getattr(um, f"{vehicle}Flight")
    wrt = ["data:mission:payload", "data:mission:cruise_speed", "data:battery:specific_energy"]
    groups = sizing(num_nodes=2), flight(num_nodes=2)
    problem = run(*groups, inputs=scattered(sizing(), 2), mode=mode, force_alloc_complex=True)
    found = problem.check_totals(["data:weight:MTOW", "data:margin:energy", *of], wrt, method="cs", out_stream=None)
    for (name, _), pair in found.items():
        noise = 1e-12 * np.abs(problem[name]).max()
        np.testing.assert_allclose(pair[f"J_{mode}"], pair["J_fd"], rtol=1e-8, atol=noise)


@pytest.mark.parametrize("group", GROUPS)
def test_a_batch_equals_its_points_run_singly(group):
    inputs = scattered(group(), 3)
    batch = run(group(num_nodes=3), inputs=inputs, derivatives=False)
    _, outputs = variables_page.variables_of(group())
    for node in range(3):
        single = run(group(), inputs={name: values[node] for name, values in inputs.items()})
        for output in outputs:
            assert batch[output.name][node] == pytest.approx(single[output.name].item(), rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("group", GROUPS)
def test_a_group_runs_alone_without_warning_and_survives_a_deep_copy(group):
    original = om.Problem(group())
    twin = om.Problem(copy.deepcopy(original.model))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for problem in (twin, original, original):
            problem.setup()
            problem.run_model()
    margins = [name for name in declared_variables(original.model) if name.startswith("data:margin:")]
    assert margins
    assert all(twin[name] == original[name] > 0 for name in margins)


@pytest.mark.parametrize("vehicle", ["Quadrotor", "Multirotor"])
def test_the_flight_defaults_are_the_vehicle_sized_at_the_defaults(vehicle):
    sizing, flight = getattr(um, f"{vehicle}Sizing"), getattr(um, f"{vehicle}Flight")
    sized = run(sizing())
    known = declared_variables(sized.model)
    shared = [v for v in variables_page.variables_of(flight())[0] if v.name in known]
    assert any(v.computed for v in shared)
    for variable in shared:
        assert variable.default == pytest.approx(sized[variable.name].item(), rel=1e-3), variable.name


@pytest.mark.parametrize("group", [um.QuadrotorSizing, um.MultirotorSizing])
def test_every_input_of_a_sizing_is_checked(group):
    problem = set_up(group())
    for variable in variables_page.variables_of(group())[0]:
        ends = [variable.above, variable.at_least - 0.01, variable.below, variable.at_most + 0.01]
        for wrong in [np.nan, *filter(np.isfinite, ends)]:
            problem[variable.name] = wrong
            with pytest.raises(um.InputError, match=f"'{variable.name}' is"):
                problem.run_model()
        problem[variable.name] = variable.default


def test_a_small_step_past_a_valid_end_runs():
    problem = run(um.QuadrotorSizing(), inputs={"data:battery:extra_reserve": -1e-6})
    assert problem["data:margin:mass_closure"] > 0


@pytest.mark.parametrize("group", [um.QuadrotorFlight, um.MultirotorFlight])
def test_wild_draws_spoil_only_their_own_node(group):
    inputs, _ = variables_page.variables_of(group())
    draws = {v.name: np.full(len(inputs) + 1, v.default) for v in inputs}
    for node, v in enumerate(inputs, start=1):
        draws[v.name][node] = -v.default
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = run(group(num_nodes=len(inputs) + 1), inputs=draws, derivatives=False)
    assert problem["data:margin:energy"][0] == pytest.approx(run(group())["data:margin:energy"].item())


def test_a_variable_names_itself_and_its_range():
    share = Variable("data:share", "kg", 0.5, "A share", above=0, at_most=1)
    share.check([1e-9, 1.0])
    with pytest.raises(um.InputError, match="'data:share' is 0 kg: give a value above 0 and at most 1 kg"):
        share.check([0.5, 0.0])


def test_declared_variables_follow_promotion():
    problem = om.Problem()
    problem.model.add_subsystem("drone", um.QuadrotorFlight(), promotes_inputs=[("data:rotor:Cd0", "drag")])
    problem.setup()
    declared = declared_variables(problem.model)
    assert declared["drag"].default == 0.012
    assert declared["drone.data:flight:mission:energy"].units == "W*h"


def test_the_variables_page_is_current():
    assert variables_page.PAGE.read_text(encoding="utf-8") == variables_page.page(), variables_page.__doc__
