import numpy as np
import openmdao.api as om
import openturns as ot
import pytest
from scipy import stats
from scipy.stats import norm

import uav_mdo as um
from tests.evaluation.models import Function, equations, problem_of

STANDARD = um.Normal(mean=0, std=1)
SAFE = um.Limit("g", lower=0)
METHODS = ("auto", "form", "sorm", "monte_carlo", "importance", "directional", "subset")


def linear(runs, **options):
    return Function(function=lambda u: 2 - u, gradient=lambda u: {"u": -1}, defaults={"u": 0}, runs=runs, **options)


def close(found, pf):
    return found.converged and found.pf == pytest.approx(pf, rel=max(4 * (found.cov or 0), 1e-4))


@pytest.mark.parametrize("method", METHODS)
def test_mean_already_fails_and_every_run_is_counted(method):
    runs = []
    model = Function(
        function=lambda R, S: R - S, gradient=lambda R, S: {"R": 1, "S": -1}, defaults={"R": 0, "S": 0}, runs=runs
    )
    found = um.assess(model, {"R": um.Normal(mean=4, std=0.6), "S": um.Normal(mean=5, std=0.8)}, SAFE, method)
    assert close(found, 0.84134)
    assert found.beta < 0
    assert found.calls == sum(runs)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 7, 100, 1500])
def test_budget_is_never_passed(method, budget):
    runs = []
    found = um.assess(linear(runs), {"u": STANDARD}, SAFE, method, cov=0.001, max_calls=budget)
    assert found.calls == sum(runs) <= budget
    assert found.converged is False or close(found, norm.sf(2))


def test_three_forms_of_a_model_and_batches_give_one_answer():
    runs = []
    forms = [problem_of(linear([])), linear(runs), lambda: linear([]), lambda: problem_of(linear([]))]
    answers = [um.assess(model, {"u": STANDARD}, SAFE, "monte_carlo", samples=3000) for model in forms]
    assert len({answer.pf for answer in answers}) == 1
    assert (answers[0].calls, answers[1].calls) == (3000, 3003)
    assert len(runs) < 50


def test_coupled_nodes_are_run_point_by_point(caplog):
    coupled = Function(function=lambda u: 2 - np.cumsum(u), defaults={"u": 0})
    assert close(um.assess(coupled, {"u": STANDARD}, SAFE, "monte_carlo", samples=3000), norm.sf(2))
    assert "point by point" in caplog.text


def test_batch_false_and_inputs_in_other_units():
    runs = []
    um.assess(linear(runs), {"u": STANDARD}, SAFE, "monte_carlo", samples=50, batch=False)
    assert runs == [1] * 50
    kelvin = {"units": "degK"}
    model = equations("hot = ambient + rise", hot=kelvin, ambient=kelvin, rise=kelvin)
    limit = um.Limit("hot", upper=122, units="degF")
    found = um.assess(
        model, {"ambient": um.Normal(std=5, units="degC")}, limit, "form", inputs={"ambient": (20, "degC"), "rise": 15}
    )
    assert (found.beta, found.design_point["ambient"]) == pytest.approx((3, 35))


def test_inputs_reach_every_node_of_a_batch():
    model = Function(function=lambda u, level: level - u, defaults={"u": 0, "level": 9})
    assert close(um.assess(model, {"u": STANDARD}, SAFE, "monte_carlo", inputs={"level": 1}), norm.sf(1))


def crash(u):
    if np.any(u > 2.5):
        raise om.AnalysisError("diverged")
    return 2 - u


@pytest.mark.parametrize("function", [crash, lambda u: np.where(u > 2.5, np.nan, 2 - u)])
def test_crashes_in_the_tail_count_as_failures(function):
    model = Function(function=function, gradient=lambda u: {"u": -1}, defaults={"u": 0})
    assert um.assess(model, {"u": STANDARD}, SAFE, "form").beta == pytest.approx(2)
    found = um.assess(model, {"u": STANDARD}, SAFE, "monte_carlo", samples=20_000)
    assert close(found, 0.02275)
    assert found.failed_runs == pytest.approx(20_000 * norm.sf(2.5), abs=45)


@pytest.mark.parametrize("gradient", [None, lambda u, v: {"u": -0.6}, lambda u, v: {"u": -0.6, "v": 0.8}])
@pytest.mark.parametrize("size", [1, 1e-9])
def test_missing_or_wrong_partials_give_way_to_differences(gradient, size):
    def scaled(u, v):
        return {name: size * slope for name, slope in gradient(u, v).items()}

    model = Function(
        function=lambda u, v: size * (3 - 0.6 * u - 0.8 * v), gradient=gradient and scaled, defaults={"u": 0, "v": 0}
    )
    with pytest.warns(om.DerivativesWarning, match="finite differences"):
        assert um.assess(model, {"u": STANDARD, "v": STANDARD}, SAFE, "form").beta == pytest.approx(3)


@pytest.mark.filterwarnings("ignore:The model's derivatives")
@pytest.mark.parametrize(
    ("function", "beta", "pf"),
    [
        (lambda u, v: 4 - u * v, 2.8284, None),
        (lambda u, v: np.round(3 - (u + v) / np.sqrt(2), 8), 3, 1.350e-3),
    ],
)
def test_flat_or_noisy_model_with_no_partials(function, beta, pf):
    model, random = Function(function=function, defaults={"u": 0, "v": 0}), {"u": STANDARD, "v": STANDARD}
    assert um.assess(model, random, SAFE, "form").form_beta == pytest.approx(beta, abs=1e-3)
    assert pf is None or um.assess(model, random, SAFE, "sorm").pf == pytest.approx(pf, rel=1e-2)


def test_approximated_totals_and_derivatives_switched_off():
    for approximate in (True, False):
        prob = om.Problem(reports=False)
        prob.model.add_subsystem("part", linear([]), promotes=["*"])
        if approximate:
            prob.model.approx_totals()
        prob.setup(derivatives=approximate)
        assert um.assess(prob, {"u": STANDARD}, SAFE, "form").beta == pytest.approx(2)


@pytest.mark.parametrize(
    ("formula", "law", "beta"),
    [("x**0.5 - 0.2", um.Normal(mean=1, std=0.4), 2.4), ("x - 4", um.LogNormal(mean=10, std=3), 2.9745)],
)
def test_domain_and_lognormal_parameters(formula, law, beta):
    assert um.assess(equations(f"g = {formula}"), {"x": law}, SAFE, "form").beta == pytest.approx(beta, abs=1e-4)


@pytest.mark.parametrize("method", ["form", "auto"])
@pytest.mark.parametrize(
    ("system", "second", "pf"),
    [(um.AnyOf, "g2", 0.044983), (um.AllOf, "g2", 5.176e-4), (um.AnyOf, "g1", 0.02275), (um.AllOf, "g1", 0.02275)],
)
def test_systems(method, system, second, pf):
    limit = system(um.Limit("g1", lower=0), um.Limit(second, lower=0))
    found = um.assess(equations("g1 = 2 - u1", "g2 = 2 - u2"), {"u1": STANDARD, "u2": STANDARD}, limit, method)
    assert found.pf == pytest.approx(pf, rel=max(4 * (found.cov or 0), 1e-3))


@pytest.mark.slow
def test_arrays_in_and_out():
    model = equations("y = x", "g = 45 - sum(x)", x={"shape": (5, 6)}, y={"shape": (5, 6)})
    assert close(um.assess(model, {"x": stats.expon()}, SAFE, cov=0.1), 7.337e-3)
    limit = um.Limit("y", upper=[3, 2, 4], indices=[0, 7, -1])
    found = um.assess(model, {"x": STANDARD}, limit, "form")
    assert [entry.beta for entry in found.entries] == pytest.approx([3, 2, 4])
    assert (found.beta, found.design_point["x"][1, 1], found.importance["x"][1, 1]) == pytest.approx((2, 2, 1))


def test_bound_that_is_another_output():
    model = equations("load = a", "strength = b", load={"units": "kN"}, strength={"units": "N"})
    random = {"a": um.Normal(mean=5, std=0.3), "b": um.Normal(mean=6000, std=400)}
    assert um.assess(model, random, um.Limit("load", upper="strength"), "form").beta == pytest.approx(2)


def test_form_and_sorm_match_openturns_on_correlated_non_normal_inputs():
    formula = "R * A - S^1.5 - 20"
    marginals = [
        ot.LogNormalMuSigma(30, 4).getDistribution(),
        ot.GumbelMuSigma(10, 2).getDistribution(),
        ot.Uniform(2.5, 3.5),
    ]
    normal = ot.CorrelationMatrix(3)
    normal[0, 1] = 0.4
    joint = ot.JointDistribution(marginals, ot.NormalCopula(normal))
    pearson = ot.LowDiscrepancyExperiment(ot.SobolSequence(), joint, 2**17).generate().computeLinearCorrelation()[0, 1]
    output = ot.CompositeRandomVector(ot.SymbolicFunction(["R", "S", "A"], [formula]), ot.RandomVector(joint))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    theirs = ot.SORM(solver, ot.ThresholdEvent(output, ot.Less(), 0.0))
    theirs.run()
    result = theirs.getResult()
    laws = {"R": um.LogNormal(mean=30, std=4), "S": um.Gumbel(mean=10, std=2), "A": um.Uniform(2.5, 3.5)}
    ours = um.assess(
        equations(f"g = {formula.replace('^', '**')}"), um.RandomInputs(laws, {("R", "S"): pearson}), SAFE, "sorm"
    )
    assert ours.form_beta == pytest.approx(result.getHasoferReliabilityIndex(), abs=1e-3)
    assert list(ours.design_point.values()) == pytest.approx(list(result.getPhysicalSpaceDesignPoint()), rel=1e-3)
    for name in ("Breitung", "Hohenbichler", "Tvedt"):
        assert ours.sorm[name.lower()] == pytest.approx(getattr(result, f"getEventProbability{name}")(), rel=1e-2)


def loop(solver, inside=True):
    """y = u + 0.5 y, so y = 2 u."""
    prob = om.Problem(reports=False)
    cycle = prob.model.add_subsystem("cycle", om.Group(), promotes=["*"])
    cycle.add_subsystem("first", equations("g = 4 - y", "half = 0.5 * y"), promotes=["*"])
    cycle.add_subsystem("second", equations("y = u + half"), promotes=["*"])
    owner = cycle if inside else prob.model
    owner.nonlinear_solver, owner.linear_solver = solver, om.DirectSolver()
    prob.setup()
    return prob


@pytest.mark.parametrize("scope", [None, "cycle"])
@pytest.mark.parametrize("solver", [lambda: om.NewtonSolver(solve_subsystems=False), om.NonlinearBlockGS])
def test_coupled_model_even_with_too_few_iterations(solver, scope, capsys):
    prob = loop(solver())
    assert um.assess(prob, {"u": STANDARD}, SAFE, "form", scope=scope).beta == pytest.approx(2, abs=1e-4)
    assert capsys.readouterr().out == ""


def test_solver_that_gives_up_is_a_failed_run():
    found = um.assess(loop(om.NonlinearBlockGS(maxiter=1)), {"u": STANDARD}, SAFE, "monte_carlo", samples=50)
    assert found.failed_runs >= 45


def test_scope_whose_solver_lies_outside_is_refused():
    with pytest.raises(um.InputError, match="only a solver outside it"):
        um.assess(
            loop(om.NewtonSolver(solve_subsystems=False), inside=False), {"u": STANDARD}, SAFE, "form", scope="cycle"
        )


def sized():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("sizing", equations("store = 1.2 * drag"), promotes=["*"])
    prob.model.add_subsystem("flight", equations("g = store - drag"), promotes=["*"])
    prob.model.add_subsystem("after", equations("h = 2 * g"), promotes=["*"])
    prob.setup()
    return prob


def test_scope_keeps_the_sizing_nominal_and_the_problem_is_restored():
    prob, random = sized(), {"drag": um.Normal(cov=0.1)}
    prob.run_model()
    before = [prob.get_val(name)[0] for name in ("drag", "store", "g", "h")]
    assert um.assess(prob, random, SAFE, "form").beta == pytest.approx(10)
    assert um.assess(prob, random, SAFE, "form", scope="flight", inputs={"drag": 7}).beta == pytest.approx(2)
    assert [prob.get_val(name)[0] for name in ("drag", "store", "g", "h")] == before


def test_problem_is_restored_after_ctrl_c():
    def interrupted(u):
        if u > 1:
            raise KeyboardInterrupt
        return u

    prob = problem_of(Function(function=interrupted, defaults={"u": 0.25}))
    with pytest.raises(KeyboardInterrupt):
        um.assess(prob, {"u": STANDARD}, SAFE, "monte_carlo")
    assert prob.get_val("u")[0] == 0.25


def test_global_random_state_and_the_folder_are_left_alone(tmp_path):
    before = np.random.get_state()[1].copy(), ot.RandomGenerator.GetState().getIndex()  # noqa: NPY002
    um.assess(linear([]), {"u": ot.Gamma(2, 1)}, SAFE)
    assert np.array_equal(np.random.get_state()[1], before[0])  # noqa: NPY002
    assert (ot.RandomGenerator.GetState().getIndex(), list(tmp_path.iterdir())) == (before[1], [])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"random": {"store": STANDARD}}, r"'store' is computed by 'sizing\.store'"),
        ({"random": {"drag": STANDARD, "flight.drag": STANDARD}}, "the same variable"),
        ({"random": {"drag": um.Normal(mean=[1, 2], std=1)}}, "shape"),
        ({"random": {"drag": um.Normal(cov=0.1)}, "inputs": {"drag": 0}}, "give std"),
        ({"random": {"drag": um.LogNormal(std=0.1)}, "inputs": {"drag": -1}}, "needs a mean above 0"),
        ({"inputs": {"drag": 3}}, "its law has the mean"),
        ({"inputs": {"store": 3}}, "is computed by"),
        ({"limit": um.Limit("gg", lower=0)}, "did you mean 'g'"),
        ({"limit": um.Limit("g", lower=0, indices=[3])}, "do not fit"),
        ({"limit": um.Limit("h", lower=0), "scope": "flight"}, "outside scope"),
        ({"limit": um.Limit("h", lower=0), "scope": "after"}, "not an input of scope"),
        ({"limit": [SAFE]}, "must be one um.Limit"),
        ({"method": "frm"}, "did you mean 'form'"),
        ({"model": om.Problem(reports=False)}, r"call setup\(\)"),
        ({"model": 3}, "must be an OpenMDAO problem or system"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(um.InputError, match=words):
        um.assess(**{"model": sized(), "random": {"drag": STANDARD}, "limit": SAFE, **arguments})


@pytest.mark.filterwarnings("error")
def test_scope_keeps_approximated_partials_that_the_objective_does_not_need():
    class Flight(om.ExplicitComponent):
        def setup(self):
            self.add_input("size", 9.0)
            self.add_input("load", 5.0)
            self.add_output("g")
            self.declare_partials("*", "*", method="cs")

        def compute(self, inputs, outputs):
            outputs["g"] = inputs["size"] - inputs["load"]

    model = om.Group()
    model.add_subsystem("sizing", equations("size = x", x=9.0), promotes=["*"])
    model.add_subsystem("flight", Flight(), promotes=["*"])
    model.add_design_var("x")
    model.add_objective("size")
    assert um.assess(model, {"load": um.Normal(std=1)}, SAFE, "form", scope="flight").beta == pytest.approx(4)


class Chain(om.Group):
    """Batched components joined with a change of units and a reversed order of columns."""

    def initialize(self):
        self.options.declare("num_nodes", default=1)

    def setup(self):
        nodes = self.options["num_nodes"]
        pair, one = {"shape": (nodes, 2)}, {"shape": nodes}
        self.add_subsystem("first", equations("y = gain * x", x=pair, y={**pair, "units": "m"}), promotes=["x", "gain"])
        self.add_subsystem("second", equations("g = 300 - y[:, 0]", y={**pair, "units": "cm"}, g=one), promotes=["g"])
        self.connect("first.y", "second.y", src_indices=om.slicer[:, ::-1])


def test_batch_with_units_indices_and_a_shared_input(caplog):
    random = {"x": um.Normal(mean=0, std=[1, 2])}
    batched, singly = (
        um.assess(Chain(), random, SAFE, "monte_carlo", samples=2000, inputs={"gain": 1.5}, batch=b)
        for b in (True, False)
    )
    assert (batched.pf, batched.calls, caplog.text) == (singly.pf, 2003, "")
    assert close(batched, norm.sf(1))
