"""One coupled model with a known pf, wired in many ways, gives that pf or a clear refusal, and never another number.

    mass = payload + 0.3 * lift + 0.2 * sqrt(lift),  lift = 1.5 * mass

The mass grows with the payload, so the limit on it is a limit on the payload, one standard deviation out.
"""

from dataclasses import dataclass

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um

pytestmark = pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.OpenMDAOWarning")
PAYLOAD, INDEX = 2.0, 1.0


def mass_at(payload):
    root = (0.2 * 1.5**0.5 + np.sqrt(0.06 + 4 * 0.55 * payload)) / (2 * 0.55)
    return root**2


@dataclass
class Wiring:
    form: str
    solver: str | None
    outer: str | None
    options: dict
    scaling: dict
    residual_size: float
    units: str
    default: float
    reversed: bool
    limit_first: bool
    note: str | None
    submodel: bool
    cov: float

    @classmethod
    def drawn(cls, seed):
        rng = np.random.default_rng(seed)

        def one_of(*choices):
            return choices[rng.integers(len(choices))]

        size = one_of(1.0, 1.0, 1e-12, 1e-7, 1e11)
        return cls(
            form=one_of("explicit", "explicit", "implicit", "solves itself"),
            solver=one_of(*SOLVERS, "newton", "gs", None),
            outer=one_of(None, None, None, "gs", "newton with subsystems"),
            options=one_of(
                {},
                {"atol": 1e-3},
                {"atol": 0.0, "rtol": 1e-5},
                {"atol": 1e-30, "rtol": 1e-30},
                {"stall_limit": 3},
                {"err_on_non_converge": True, "restart_from_successful": True},
            ),
            scaling=one_of({}, {"res_ref": size}, {"ref": 100.0}, {"ref": 5.0, "ref0": 2.0}, {"res_ref": 1e12}),
            residual_size=size,
            units=one_of("kg", "g", "Gg"),
            default=one_of(1.0, 3.0, np.nan),
            reversed=one_of(False, True),
            limit_first=one_of(False, False, False, True),
            note=one_of(None, None, "nan", "unwritten", "huge"),
            submodel=one_of(False, False, False, True),
            cov=one_of(0.1, 0.1, 1e-3),
        )

    @property
    def is_solvable(self):
        solvers = {self.solver, self.outer} - {None}
        if self.form == "implicit":
            solvers = {name for name in solvers if name.startswith(("newton", "broyden"))}
        return bool(solvers) and (self.outer is not None or not self.limit_first)


SOLVERS = {
    "newton": lambda: om.NewtonSolver(solve_subsystems=False),
    "newton with subsystems": lambda: om.NewtonSolver(solve_subsystems=True),
    "broyden": lambda: om.BroydenSolver(maxiter=30),
    "broyden on named states": lambda: om.BroydenSolver(maxiter=30, state_vars=["mass", "lift"]),
    "gs": lambda: om.NonlinearBlockGS(maxiter=50),
    "gs on residuals": lambda: om.NonlinearBlockGS(maxiter=50, use_apply_nonlinear=True),
    "aitken": lambda: om.NonlinearBlockGS(maxiter=50, use_aitken=True),
    "jacobi": lambda: om.NonlinearBlockJac(maxiter=100),
}


class ExplicitMass(om.ExplicitComponent):
    def __init__(self, wiring):
        super().__init__()
        self.wiring = wiring

    def setup(self):
        self.add_input("payload", PAYLOAD, units="kg")
        self.add_input("lift", units="kg")
        self.add_output("mass", self.wiring.default, units="kg", **self.wiring.scaling)
        self.declare_partials("mass", "*", method="cs")

    def compute(self, inputs, outputs):
        outputs["mass"] = inputs["payload"] + 0.3 * inputs["lift"] + 0.2 * np.sqrt(inputs["lift"])


class ImplicitMass(om.ImplicitComponent):
    def __init__(self, wiring):
        super().__init__()
        self.wiring = wiring

    setup = ExplicitMass.setup

    def apply_nonlinear(self, inputs, outputs, residuals):
        ExplicitMass.compute(self, inputs, found := {})
        residuals["mass"] = self.wiring.residual_size * (outputs["mass"] - found["mass"])


class SelfSolvedMass(ImplicitMass):
    solve_nonlinear = ExplicitMass.compute


class Lift(om.ExplicitComponent):
    """`note` is an output that nothing needs."""

    def __init__(self, wiring):
        super().__init__()
        self.wiring = wiring
        self.per_kg = om.convert_units(1.0, "kg", wiring.units)

    def setup(self):
        self.add_input("mass", units=self.wiring.units)
        self.add_output("lift", self.wiring.default * self.per_kg, units=self.wiring.units)
        self.add_output("note", np.nan if self.wiring.note == "unwritten" else 0.0)
        self.declare_partials("lift", "mass", val=1.5)

    def compute(self, inputs, outputs):
        outputs["lift"] = 1.5 * inputs["mass"]
        if self.wiring.note == "nan":
            outputs["note"] = np.nan if inputs["mass"].real > mass_at(PAYLOAD) * self.per_kg else 0.0
        elif self.wiring.note == "huge":
            outputs["note"] = 1e13


def build(wiring):
    kinds = {"explicit": ExplicitMass, "implicit": ImplicitMass, "solves itself": SelfSolvedMass}
    members = [("mass_sum", kinds[wiring.form](wiring)), ("wing", Lift(wiring))]
    loop, model = om.Group(), om.Group()
    for name, member in members[:: -1 if wiring.reversed else 1]:
        loop.add_subsystem(name, member, promotes=["*"])
    members = [("loop", loop), ("scale", om.ExecComp("weighed = mass", units="lbm", do_coloring=False))]
    for name, member in members[:: -1 if wiring.limit_first else 1]:
        model.add_subsystem(name, member, promotes=["*"])
    for group, name in ((loop, wiring.solver), (model, wiring.outer)):
        if name is not None:
            group.nonlinear_solver, group.linear_solver = SOLVERS[name](), om.DirectSolver()
    if wiring.solver is not None and not (wiring.outer and wiring.options.get("err_on_non_converge")):
        loop.nonlinear_solver.options.update(wiring.options)
    if not wiring.submodel:
        return model
    return om.SubmodelComp(problem=om.Problem(model, reports=False), inputs=["payload"], outputs=["weighed"])


def openmdao_solves(wiring):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("model", build(wiring), promotes=["*"])
    try:
        with np.errstate(invalid="ignore"):
            problem.setup().run_model()
    except (om.AnalysisError, RuntimeError, ValueError):
        return False
    return np.isclose(problem.get_val("weighed", units="kg").item(), mass_at(PAYLOAD), rtol=1e-3)


def check(seed, samples):
    wiring = Wiring.drawn(seed)
    std = wiring.cov * PAYLOAD
    random = {"payload": um.Normal(mean=PAYLOAD, std=std)}
    limit = um.Limit("weighed", upper=mass_at(PAYLOAD + INDEX * std), units="kg")
    try:
        by_form = um.assess(lambda: build(wiring), random, limit, method="form")
        sampled = um.assess(lambda: build(wiring), random, limit, method="monte_carlo", samples=samples, seed=seed)
    except um.InputError as refusal:
        if wiring.is_solvable or "nonlinear_solver" not in str(refusal):
            raise
        return
    if not by_form.converged and "did not converge" in by_form.reason:
        assert not openmdao_solves(wiring), (wiring, by_form)
        return
    plain = om.ExecComp("same = payload")
    exact = um.assess(
        plain, random, um.Limit("same", upper=PAYLOAD + INDEX * std), "monte_carlo", samples=samples, seed=seed
    )
    assert by_form.beta == pytest.approx(INDEX, abs=0.02), (wiring, by_form)
    assert (sampled.failed_runs, sampled.pf) == (0, exact.pf), (wiring, sampled)


@pytest.mark.parametrize("seed", [*range(6), 42, 73])
def test_any_wiring_gives_the_known_pf_or_a_refusal(seed):
    check(seed, samples=12)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6, 160))
def test_many_more_wirings(seed):
    check(seed, samples=12)
