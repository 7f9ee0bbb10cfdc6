"""Names and indices mean what they mean to `get_val` and to OpenMDAO's drivers."""

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from uav_mdo.evaluation import ModelVariables


def problem_of(**components):
    problem = om.Problem(reports=False)
    for name, component in components.items():
        problem.model.add_subsystem(name, component, promotes=["*"])
    return problem


def beta(model, random, limit):
    return um.assess(model, random, limit, method="form").beta


def connected(default="cm", src_indices=(2, 0)):
    problem = problem_of(source=om.IndepVarComp("v", np.array([1.0, 2, 3]), units="m"), inner=om.Group())
    inner = problem.model.inner
    inner.add_subsystem("a", om.ExecComp("p = x", units="mm", shape=2), promotes=["*"])
    inner.add_subsystem("b", om.ExecComp("q = x", units="m", shape=2), promotes=["*"])
    if default:
        inner.set_input_defaults("x", units=default)
    problem.model.connect("v", "x", src_indices=list(src_indices))
    problem.setup().run_model()
    return problem


@pytest.mark.parametrize("default", ["cm", "m", "mm"])
@pytest.mark.parametrize("name", ["x", "inner.a.x", "inner.b.x", "v", "p"])
def test_a_name_reads_as_get_val_does(name, default):
    problem = connected(default)
    variables = ModelVariables(problem)
    found = variables.find(name, "test")
    assert variables.read(found) == pytest.approx(problem.get_val(name))
    assert variables.read(found) == pytest.approx(problem.get_val(name, units=found.units))


def test_a_connected_promoted_input_scatters_in_its_default_units():
    assert beta(connected(), {"x": um.Normal(std=10)}, um.Limit("q[0]", upper=3.3)) == pytest.approx(3)


def test_a_promoted_input_has_all_the_entries_that_its_inputs_share_out():
    problem = problem_of(source=om.IndepVarComp("v", np.ones(2)))
    for entry, name in enumerate("pq"):
        problem.model.add_subsystem(name, om.ExecComp(f"{name}_out = x"), promotes_outputs=["*"])
        problem.model.promotes(name, inputs=["x"], src_indices=[entry], src_shape=(2,))
    problem.model.add_subsystem("total", om.ExecComp("y = p_out + q_out"), promotes=["*"])
    problem.model.connect("v", "x")
    assert beta(problem.setup(), {"x": um.Normal(std=1)}, um.Limit("y", upper=5)) == pytest.approx(3 / 2**0.5)


def test_an_ambiguous_promoted_input_is_refused():
    with pytest.raises(um.InputError, match=r"ambiguous.*set_input_defaults\('x'"):
        beta(connected(default=None), {"x": um.Normal(std=1)}, um.Limit("q", upper=4))


TABLE = np.arange(1.0, 7).reshape(2, 3)
INDICES = [
    ([-1], False, np.s_[-1]),
    ([0], False, np.s_[0]),
    (om.slicer[1:], False, np.s_[1:]),
    (om.slicer[:, 1], False, np.s_[:, 1]),
    (om.slicer[..., -1], False, np.s_[..., -1]),
    (([0, 1], [1, 2]), False, ([0, 1], [1, 2])),
    ([-1, 1], True, ([1, 0], [2, 1])),
]


def fit():
    equations = ["f = sum((x - t)**2)", "g = 1.0 * x"]
    problem = problem_of(fit=om.ExecComp(equations, x=0 * TABLE, t=TABLE, g=0 * TABLE, do_coloring=False))
    problem.model.add_objective("f")
    problem.driver = um.SORADriver()
    return problem


@pytest.mark.parametrize(("indices", "flat", "meant"), INDICES)
def test_a_constraint_holds_the_entries_that_its_indices_name(indices, flat, meant):
    problem, expected = fit(), TABLE.copy()
    problem.model.add_design_var("x", lower=-10, upper=10)
    problem.model.add_constraint("g", upper=0.5, indices=indices, flat_indices=flat)
    expected[meant] = 0.5
    assert problem.setup().run_driver().success
    assert problem["x"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("indices", "flat", "meant"), INDICES)
def test_a_design_variable_moves_the_entries_that_its_indices_name(indices, flat, meant):
    problem, expected = fit(), 0 * TABLE
    problem.model.add_design_var("x", lower=-10, upper=10, indices=indices, flat_indices=flat)
    expected[meant] = TABLE[meant]
    assert problem.setup().run_driver().success
    assert problem["x"] == pytest.approx(expected, abs=1e-3)


def table():
    return om.ExecComp("g = t + load", t={"val": TABLE, "units": "m"}, g={"val": TABLE, "units": "m"}, load=0.0)


@pytest.mark.parametrize(
    ("output", "keywords", "highest"),
    [
        ("g[0]", {}, 3),
        ("g[:, 1]", {}, 5),
        ("g[-1, 0]", {}, 4),
        ("g[..., 0]", {}, 4),
        ("g", {"indices": [1]}, 2),
        ("g", {"indices": om.slicer[:, 1]}, 5),
        ("g", {"indices": om.slicer[1, 0]}, 4),
    ],
)
def test_a_limit_takes_the_entries_that_it_names(output, keywords, highest):
    limit = um.Limit(output, upper=8, **keywords)
    assert beta(table(), {"load": um.Normal(std=1)}, limit) == pytest.approx(8 - highest)


def test_a_constraints_alias_names_its_entries_in_its_units():
    problem = problem_of(table=table())
    problem.model.add_constraint("g", upper=1e3, indices=[0], units="cm", alias="first_row")
    assert beta(problem.setup(), {"load": um.Normal(std=1)}, um.Limit("first_row", upper=500)) == pytest.approx(2)


def loads():
    return om.ExecComp("stress = (load[0] + 2 * load[1]) / area", load=np.array([10.0, 20.0]), do_coloring=False)


def test_each_entry_of_an_input_can_have_a_distribution_of_its_own():
    random = {"load[0]": um.Normal(std=3), "load[-1]": um.Normal(mean=25, std=2)}
    found = um.assess(loads(), random, um.Limit("stress", upper=75), method="form")
    assert found.beta == pytest.approx(3)
    assert found.design_point == pytest.approx({"load[0]": 15.4, "load[-1]": 29.8})


def test_one_entry_can_be_set_and_another_drawn():
    found = um.assess(
        loads(), {"load[1]": um.Normal(std=2)}, um.Limit("stress", upper=50), "form", inputs={"load[0]": 2}
    )
    assert found.beta == pytest.approx(2)


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_design_with_one_random_entry(wrapped):
    keywords = {"random": {"load[1]": um.Normal(std=2)}, "limits": [um.Limit("stress[0]", upper=31, beta=3)]}
    problem = problem_of(bar=um.ReliabilityComp(model=loads(), **keywords) if wrapped else loads())
    problem.model.add_design_var("area", lower=0.1, upper=10)
    problem.model.add_objective("area")
    problem.driver = um.SORADriver(verify="off", **({} if wrapped else keywords))
    assert problem.setup().run_driver().success
    assert problem["area"] == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("random", "message"),
    [
        (["load[2]"], r"does not fit 'load', whose shape is \(2,\)"),
        (["load[0, 0]"], "does not fit"),
        (["load[1:1]"], "does not fit"),
        (["load[::0]"], "does not fit"),
        (["lod[1]"], "did you mean 'load'"),
        (["load[one]"], "no variable"),
        (["load", "load[1]"], "same variable"),
    ],
)
def test_a_bad_index_is_refused(random, message):
    with pytest.raises(um.InputError, match=message):
        beta(loads(), dict.fromkeys(random, um.Normal(std=1)), um.Limit("stress", upper=75))


def cargo():
    """To OpenMDAO `kt` is a kilotonne. Typed by a user, it is a knot."""
    problem = problem_of(
        source=om.IndepVarComp("mass", 2e6, units="kg"),
        hold=om.ExecComp(["cargo = mass + extra", "cost = -extra"], units="kt", extra={"val": 0.0}, do_coloring=False),
        ship=om.ExecComp("most = rated", units="kg", rated={"val": 3e6}, do_coloring=False),
    )
    return problem


def test_a_models_units_are_not_read_as_typed_text():
    problem = cargo().setup()
    assert beta(problem, {"hold.mass": um.Normal(std=0.25)}, um.Limit("cargo", upper="most")) == pytest.approx(4)
    assert beta(problem, {"mass": um.Normal(std=5e5)}, um.Limit("most", lower="cargo", units="t")) == pytest.approx(2)


def test_a_declarations_units_are_not_read_as_typed_text():
    problem = cargo()
    problem.model.add_design_var("rated", lower=1, upper=4, units="kt")
    problem.model.add_constraint("most", lower=2.5, units="kt")
    problem.model.add_objective("rated", ref=1e6)
    problem.driver = um.SORADriver()
    assert problem.setup().run_driver().success
    assert problem["rated"] == pytest.approx(2.5e6)


class Rotor(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("density", default=1.2)

    def setup(self):
        self.add_input("speed", 1.0)
        self.add_output("thrust")


@pytest.mark.parametrize("name", ["density", "rotor.density"])
def test_an_option_gets_a_message_that_says_how_to_make_it_an_input(name):
    with pytest.raises(um.InputError, match=r"'density' is an option of Rotor.*self.add_input\('density'"):
        beta(problem_of(rotor=Rotor()).setup(), {name: um.Normal(std=0.1)}, um.Limit("thrust", lower=0))
