"""A list of systems as the scope, and outputs that keep their nominal values."""

from functools import partial

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.evaluation.scopes.models import (
    LEFT,
    PAYLOAD,
    add,
    battery_at,
    designed,
    left_at,
    mass_loop,
    outputs_and_slopes,
    solved_by,
)
from uav_mdo.analyses import evaluating

WIRINGS = [("gs", False), ("newton", False), ("newton", True), ("hybrid", True)]
BATTERY = 7.5 / 2.6  # left = 0 at a payload of 6.5


def who_sees(way, nested):
    loop = "loop." if nested else ""
    flown = [f"{loop}weights.total", "mission", f"{loop}burn"]
    return {"hold": {"hold": ["battery"]}, "list": {"scope": flown}, "both": {"scope": flown, "hold": "battery"}}[way]


@pytest.mark.parametrize(("way", "nested"), [("hold", False), ("hold", True), ("list", True), ("both", False)])
@pytest.mark.parametrize(("solver", "implicit"), WIRINGS)
def test_a_mass_loop_is_cut_and_its_other_loop_is_solved(solver, implicit, nested, way):
    model = mass_loop(solver, implicit, nested)
    value, gradient, _ = outputs_and_slopes(model, PAYLOAD, LEFT, [2.0], **who_sees(way, nested))
    assert value == pytest.approx(left_at(0.3, 6.0), rel=1e-8)
    assert gradient == pytest.approx(-0.5 / 3.6, rel=1e-10)


@pytest.mark.parametrize(
    ("solver", "implicit", "way"), [("gs", False, "hold"), ("newton", True, "hold"), ("gs", False, "list")]
)
def test_what_is_held_moves_with_the_design(solver, implicit, way):
    solution = designed(mass_loop(solver, implicit), PAYLOAD, LEFT, **who_sees(way, False))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(BATTERY, rel=1e-5)
    assert "resized" not in solution.message


def test_left_unsaid_the_verdict_says_that_the_model_may_be_resized():
    limit = um.Limit("mass", upper=12, beta=3)
    assert (
        "'battery' moves with the draws, so the model may be resized" in designed(mass_loop(), PAYLOAD, limit).message
    )
    assert "resized" not in designed(mass_loop(), {"k": um.Normal(cov=0.01)}, limit).message


def test_a_held_output_may_scatter_round_its_nominal_value():
    random = {**PAYLOAD, "battery": um.Normal(cov=0.05)}
    found = um.assess(mass_loop(), random, LEFT, "form", hold="battery")
    assert found.beta == pytest.approx(left_at(0.3, 5) / np.hypot(0.5 / 3.6, 0.05 * battery_at(0.3) * 2.6 / 3.6))


def test_other_outputs_and_entries_of_a_component_are_computed_again():
    model = om.Group()
    add(model, "both", ["parts = x * shares", "other = 3 * x"], shares=np.array([1.0, 2, 4]), parts=np.ones(3))
    add(model, "sum", "left = 30 - sum(parts) - other", parts=np.ones(3))
    random = {"x": um.Normal(1, 1)}
    value, gradient, _ = outputs_and_slopes(model, random, LEFT, [1], hold="parts")
    assert (value, gradient) == (pytest.approx(30 - 7 - 6), pytest.approx(-3))
    value, gradient, _ = outputs_and_slopes(model, random, LEFT, [1], hold="parts[1]")
    assert (value, gradient) == (pytest.approx(30 - 12 - 6), pytest.approx(-8))


class TwoStates(om.ImplicitComponent):
    """a**3 = x, and b**3 + b = a + x."""

    def setup(self):
        self.add_input("x", 8.0)
        self.add_output("a", 1.5, ref=4, res_ref=9)
        self.add_output("b", 1.5, lower=0)
        self.declare_partials("*", "*", method="cs")

    def apply_nonlinear(self, inputs, outputs, residuals):
        residuals["a"] = outputs["a"] ** 3 - inputs["x"]
        residuals["b"] = outputs["b"] ** 3 + outputs["b"] - outputs["a"] - inputs["x"]


def test_one_state_of_an_implicit_component_is_held():
    model = solved_by(om.Group(), "newton")
    model.add_subsystem("states", TwoStates(), promotes=["*"])
    value, gradient, _ = outputs_and_slopes(model, {"x": um.Normal(std=10)}, um.Limit("b", lower=0), [2], hold="a")
    assert (value, gradient) == (pytest.approx(3), pytest.approx(10 / 28))


class MatrixFree(om.ExplicitComponent):
    def setup(self):
        self.add_input("mass")
        self.add_discrete_input("power", 1)
        self.add_output("load", ref=50)

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        self.power = discrete_inputs["power"]
        outputs["load"] = inputs["mass"] ** self.power

    def compute_jacvec_product(self, inputs, d_inputs, d_outputs, mode, discrete_inputs):
        slope = self.power * inputs["mass"] ** (self.power - 1)
        if mode == "fwd":
            d_outputs["load"] += slope * d_inputs["mass"]
        else:
            d_inputs["mass"] += slope * d_outputs["load"]


class Switch(om.ExplicitComponent):
    def setup(self):
        self.add_input("payload")
        self.add_discrete_output("power", 1)

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        discrete_outputs["power"] = 2 if inputs["payload"][0] > 5.5 else 3


@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_matrix_free_and_approximated_systems_and_discrete_values(mode):
    model = om.Group()
    model.add_subsystem("vehicle", mass_loop(), promotes=["*"])
    model.add_subsystem("switch", Switch(), promotes=["*"])
    model.add_subsystem("free", MatrixFree(), promotes=["*"])
    rough = model.add_subsystem("rough", om.Group(), promotes=["*"])
    add(rough, "first", "twice = 2 * load", twice={"ref": 9.0})
    add(rough, "second", "g = twice + payload", g={"ref": 0.1})
    rough.approx_totals("fd", form="central")
    problem = om.Problem(model, reports=False).setup(mode=mode)
    value, gradient, _ = outputs_and_slopes(problem, PAYLOAD, um.Limit("g", lower=0), [2], hold="battery")
    mass = (7 + battery_at(0.3)) / 0.9
    assert (value, gradient) == (pytest.approx(2 * mass**2 + 6), pytest.approx(0.5 * (4 * mass / 0.9 + 1)))


def test_a_random_source_inside_the_scope_is_nominal_again_for_the_rest():
    model = om.Group()
    flight = model.add_subsystem("flight", om.Group(), promotes=["*"])
    flight.add_subsystem("given", om.IndepVarComp("payload", 5.0), promotes=["*"])
    add(flight, "fly", "left = size - payload")
    add(model, "price", "cost = size + payload")
    model.add_design_var("size", lower=1, upper=20)
    model.add_objective("cost")
    assert designed(model, PAYLOAD, LEFT, scope="flight").objective == pytest.approx(11.5)


def test_a_loop_that_only_an_outer_solver_closes_is_refused_before_any_run():
    model = om.Group()
    model.add_subsystem("vehicle", mass_loop(), promotes=["*"]).nonlinear_solver = om.NonlinearRunOnce()
    solved_by(model, "gs")
    with pytest.raises(um.InputError, match=r"scope 'vehicle' holds a loop.*in hold"):
        designed(model, PAYLOAD, LEFT, scope="vehicle")
    assert model.iter_count == 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"scope": []}, "empty list"),
        ({"scope": ["mission", 3]}, "one name or a list"),
        ({"scope": ["mission", "wieghts"]}, "did you mean 'weights'"),
        ({"scope": "mission"}, "not an input of scope 'mission'.*none that sizes.*'weights.total'"),
        ({"scope": ["weights", "burn"]}, "outside scope 'weights', 'burn'.*list 'mission'"),
        ({"hold": "batery"}, "did you mean 'battery'"),
        ({"hold": "payload"}, "does not compute"),
        ({"hold": "left"}, "is in hold"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(um.InputError, match=message):
        um.assess(mass_loop(), PAYLOAD, LEFT, **keywords)


@pytest.mark.slow
def test_the_store_tells_the_ways_apart(tmp_path):
    beta = partial(um.assess, mass_loop(), PAYLOAD, um.Limit("mass", upper=11), "form", store=tmp_path / "runs.db")
    for _ in range(2):
        found = [beta(hold=hold).beta for hold in (None, "battery", "fuel", ["battery", "fuel"])]
        assert found == pytest.approx([1.2, 1.8, 1.4, 2.0], rel=1e-4)


@pytest.mark.slow
def test_workers_hold_too():
    solution = designed(mass_loop(), PAYLOAD, LEFT, hold="battery", workers=2, model=mass_loop, verify="check")
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(BATTERY, rel=1e-5))
    assert solution.limits["left"].pf == pytest.approx(1.35e-3, rel=0.15)


class SizedAndFlown(om.ExplicitComponent):
    def setup(self):
        self.add_input("payload", 5.0)
        self.add_output("battery")
        self.add_output("need")
        self.declare_partials("*", "*", method="cs")

    def compute(self, inputs, outputs):
        outputs["battery"], outputs["need"] = 1.2 * inputs["payload"], inputs["payload"]


@pytest.mark.parametrize(("hold", "warns"), [(["battery"], True), (["battery", "need"], False)])
def test_an_output_computed_beside_a_held_one_is_named(hold, warns, caplog):
    model = om.Group()
    model.add_subsystem("both", SizedAndFlown(), promotes=["*"])
    add(model, "mission", "left = battery - need / 2 - payload / 2", payload=5.0)
    found = um.assess(model, PAYLOAD, LEFT, method="form", hold=hold)
    assert found.beta == pytest.approx(2 if warns else 4)
    assert ("'both' computes 'need' in each draw" in caplog.text) == warns


class PartlySolved(om.ImplicitComponent):
    """Its own method sets the drain, and leaves the speed to a Newton solver, as pyCycle's components do."""

    def setup(self):
        self.add_input("payload", 5.0)
        self.add_output("speed", 2.0)
        self.add_output("drain")
        self.declare_partials("*", "*", method="cs")

    def solve_nonlinear(self, inputs, outputs):
        outputs["drain"] = outputs["speed"] ** 2

    def apply_nonlinear(self, inputs, outputs, residuals):
        residuals["speed"] = outputs["speed"] ** 2 - inputs["payload"]
        residuals["drain"] = outputs["drain"] - outputs["speed"] ** 2


@pytest.mark.parametrize("who", [{"hold": "battery"}, {"scope": ["flight", "mission"]}])
def test_a_state_that_its_component_leaves_to_an_outer_solver_is_solved(who):
    model = om.Group()
    add(model, "sizing", "battery = 1.2 * payload", payload=5.0)
    model.add_subsystem("flight", om.Group(), promotes=["*"]).add_subsystem("rotor", PartlySolved(), promotes=["*"])
    add(model, "mission", "left = battery - drain")
    value, gradient, _ = outputs_and_slopes(solved_by(model, "hybrid"), PAYLOAD, LEFT, [1.0], **who)
    assert (value.item(), gradient.item()) == pytest.approx((0.5, -0.5))


def test_a_draw_near_a_stall_does_not_leave_later_ones_on_another_root():
    model = om.Group()
    add(model, "sizing", "area = weight / 0.3", weight=0.3)
    add(model, "wing", "lift = area * sin(angle)")
    trim = om.BalanceComp("angle", val=0.3, lhs_name="lift", rhs_name="weight", rhs_val=0.3, normalize=False)
    model.add_subsystem("trim", trim, promotes=["*"])
    random, weights = um.RandomInputs({"weight": um.Normal(0.3, 1)}), np.array([0.3, 0.99999, 0.5, -0.9999, 0.1])
    with evaluating(solved_by(model, "newton"), random, [um.Limit("angle", lower=0)], hold="area") as evaluator:
        angles = [evaluator.value(np.array([weight - 0.3])).item() for weight in weights]
    assert angles == pytest.approx(np.arcsin(weights))
