"""The OpenMDAO driver: it connects a user's problem to the SORA loop."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypedDict, Unpack

import numpy as np
import openmdao.api as om
from openmdao.core.driver import RecordingDebugging
from openmdao.core.system import System

from uav_mdo._errors import InputError
from uav_mdo.design._draw_review import review_draws
from uav_mdo.design._interruption import design_vector, interrupted_solution
from uav_mdo.design._reliability_comp import ReliabilityComp, reliability_comps
from uav_mdo.design._requirements import requirements_of
from uav_mdo.design._solution import Cycle, Solution
from uav_mdo.design._wiring import DesignWiring, is_own_constraint
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._numerics import Numerics, check_numerics
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.design.sora._solve import Settings, solve
from uav_mdo.design.sora._verification import Sampling, check_verify_confidence, check_verify_cov
from uav_mdo.evaluation import (
    Method,
    ModelBuilder,
    ModelVariables,
    Names,
    SamplingProgress,
    Scope,
    SolveFor,
    StorePath,
    WholeModelDriver,
    borrowed,
    current_resources,
    find_random,
    is_inside,
    set_own_means,
    using,
    wants_workers,
)
from uav_mdo.uncertainty import AnyLimit, as_limits, as_random_inputs, whole_number

_log = logging.getLogger(__name__)
_FOR_FASTOAD = "in a FAST-OAD configuration file, write 'uav_mdo.fastoad_plugin: SORADriver' under 'imports:'"
_VERIFY = ("correct", "check", "off")


def _check_verify(name: str, value: Any) -> None:
    if value not in _VERIFY:
        raise InputError(f"{name} is {value!r}; choose from {', '.join(map(repr, _VERIFY))}")


class DriverOptions(TypedDict, total=False):
    """The keywords of `SORADriver`, for editors and type checkers. The last two are OpenMDAO's own."""

    random: Mapping[str, Any] | None
    limits: AnyLimit | Iterable[Any] | None
    scope: Names | None
    hold: Names | None
    solve_for: SolveFor | None
    verify: str
    verify_method: str | None
    verify_cov: float
    verify_confidence: float | None
    verify_max_calls: int
    capacity: Iterable[str] | None
    seed: int
    max_cycles: int
    noise: float | None
    difference_step: float | None
    tolerance: float | None
    workers: int | None
    executor: Any
    model: System | Callable[[], om.Problem | System] | None
    store: StorePath | None
    progress: Callable[[Cycle], object] | None
    debug_print: list[str]
    invalid_desvar_behavior: str


class SORADriver(WholeModelDriver):
    """Finds the best design that meets its reliability targets, by SORA (Du and Chen, 2004) round SLSQP.

    It holds its own `limits`, those of every `ReliabilityComp`, and the model's ordinary constraints, and does its
    own scaling. After a run the problem holds the final design at nominal values. Each keyword is also an option.

    Parameters
    ----------
    random : RandomInputs or mapping, optional
        The distribution of each random input, by name.
    limits : Limit, list of Limit or mapping, optional
        The limits, each with its target `pf` or `beta`.
    scope : str or list of str, optional
        The subsystems that alone see the draws. By default the whole model does.
    hold : str or list of str, optional
        Outputs that keep their nominal values in every draw.
    solve_for : mapping, optional
        Design variables that are solved again in every draw, each with its equality or a list of them. Other
        equalities hold at nominal values, and `{}` says that all are meant to.
    verify : {"correct", "check", "off"}, default "correct"
        "check" samples the design that FORM gives, and "correct" also moves it until it meets its targets.
    verify_method : str, optional
        The sampler of that check: any of those of `assess`. Left out, it is "frugal" for a model that is run point by
        point, and "auto", which searches harder for other ways to fail, for one that takes batches.
    verify_cov : float, default 0.02
        The precision of the check, as the coefficient of variation of pf.
    verify_confidence : float, optional
        Makes each target a ceiling, which the upper bound of pf at this confidence must meet. Without it, pf may lie
        on either side of its target, within the check's error.
    verify_max_calls : int, default 200000
        The most model runs for one sampling of one limit.
    capacity : list of str, optional
        For the samplers "separable" and "active": the random inputs that are cheap to vary.
    seed : int, default 0
        The seed of the sampling.
    max_cycles : int, default 100
        The most cycles before each sampling.
    noise : float, optional
        The numerical noise of the model's outputs, as a part of their size. By default it is measured.
    difference_step : float, optional
        The step of finite differences, as a part of each input's scale. By default it is fitted to the noise.
    tolerance : float, default 1e-4
        The part of the objective's slope that an optimum may leave unbalanced. Noise loosens it.
    workers : int, optional
        The number of local processes for the searches and the sampling.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Workers of your own, in place of local processes.
    model : callable, optional
        A function that builds this same model. Workers need it for the driver's own `limits`.
    store : str or path, optional
        A file that keeps every run, and is read before running.
    progress : callable, optional
        Called with each `Cycle` as it ends.

    Attributes
    ----------
    solution : Solution or None
        The outcome of the last run. After Ctrl-C it is the last design, with the status "unverified".

    Examples
    --------
    The thinnest bar that carries a load three standard deviations above its mean has the area 130 / 250.

    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> driver = um.SORADriver(random={"load": um.Normal(std=10)}, limits=[um.Limit("stress", upper=250, beta=3)])
    >>> problem = om.Problem(driver=driver, reports=False)
    >>> bar = om.ExecComp(["stress = load / area", "mass = 2 * area"], load=100.0, do_coloring=False)
    >>> _ = problem.model.add_subsystem("bar", bar, promotes=["*"])
    >>> problem.model.add_design_var("area", lower=0.1, upper=2.0)
    >>> problem.model.add_objective("mass")
    >>> _ = problem.setup().run_driver()
    >>> driver.solution.status, round(driver.solution.design["area"], 2)
    ('optimal', 0.52)
    """

    _writes_to_fastoad = False

    def __init__(self, **options: Unpack[DriverOptions]) -> None:
        super().__init__(**options)
        self.solution: Solution | None = None
        self._history: list[Cycle] = []
        for ability in (
            "optimization",
            "gradients",
            "inequality_constraints",
            "equality_constraints",
            "two_sided_constraints",
        ):
            self.supports[ability] = True
        self.supports["integer_design_vars"] = self.supports["distributed_design_vars"] = False

    def __getattr__(self, name: str) -> Any:
        """FAST-OAD looks each key under `driver:` up as an attribute, which only the plugin's driver has."""
        is_key = name == "correlation" or name in vars(self).get("options", ())
        hint = f"; it is an option here, and {_FOR_FASTOAD}" if is_key else ""
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{hint}")

    def _declare_options(self) -> None:
        declare = self.options.declare
        declare("random", default=None, recordable=False, desc="RandomInputs, or their plain data.")
        declare("limits", default=None, recordable=False, desc="Limits with their targets, or their plain data.")
        declare("scope", default=None, desc="The subsystem, or a list of them, that alone sees the draws.")
        declare("hold", default=None, desc="Outputs that keep their nominal values in every draw.")
        declare("solve_for", default=None, desc="Design variables solved again in every draw, with their equalities.")
        declare(
            "verify",
            default="correct",
            check_valid=_check_verify,
            desc="'correct': sample, and move the design to meet its targets. 'check': sample. 'off': FORM only.",
        )
        declare("verify_method", default=None, desc="The check's sampler; by default 'frugal', or 'auto' for batches.")
        declare("verify_cov", default=0.02, check_valid=check_verify_cov, desc="The precision of the check.")
        declare(
            "verify_confidence",
            default=None,
            check_valid=check_verify_confidence,
            desc="Makes each target a ceiling, which the upper bound of pf at this confidence must meet.",
        )
        declare("capacity", default=None, desc="For the samplers 'separable' and 'active': the cheap random inputs.")
        declare("seed", default=0, check_valid=partial(whole_number, least=0), desc="Seed of the sampling.")
        declare(
            "max_cycles",
            default=100,
            check_valid=partial(whole_number, least=1),
            desc="Most cycles before each sampling.",
        )
        declare(
            "verify_max_calls",
            default=200_000,
            check_valid=partial(whole_number, least=1),
            desc="Most model runs for one sampling of one limit.",
        )
        declare("noise", default=None, check_valid=check_numerics, desc="The outputs' noise, as a part of their size.")
        declare("difference_step", default=None, check_valid=check_numerics, desc="As a part of each input's scale.")
        declare("tolerance", default=None, check_valid=check_numerics, desc="The slope that an optimum may leave.")
        declare("workers", default=None, desc="The number of local processes for the searches and the sampling.")
        declare("executor", default=None, recordable=False, desc="A concurrent.futures executor, or a Dask client.")
        declare("model", default=None, recordable=False, desc="For workers: a function that builds this same model.")
        declare(
            "store", default=None, recordable=False, desc="A file that keeps every run, and is read before running."
        )
        declare("progress", default=None, recordable=False, desc="A function called with each Cycle as it ends.")

    def _get_name(self) -> str:
        return "SORADriver"

    def run(self) -> bool:
        """Solve; True on failure, as OpenMDAO expects. Input is checked here, since FAST-OAD sets up partial copies."""
        self.result.reset()
        self.solution = None
        problem = self._driven_problem()
        variables = ModelVariables(problem)
        comps = [comp for comp in reliability_comps(problem.model) if comp._held_by_sora]
        if hasattr(problem, "additional_variables") and not self._writes_to_fastoad:
            _log.warning("This driver writes neither its status nor any pf to the output file; %s", _FOR_FASTOAD)
        resources = using(*(self.options[name] for name in ("workers", "executor", "store")))
        self._history, interruption = [], None
        with resources:
            with borrowed(problem, keep_result=True), self._pausing(comps, variables):
                model, targets = self._connect(variables, comps)
                try:
                    self.solution = solve(model, targets, self._settings(comps, targets))
                except KeyboardInterrupt as error:
                    if not self._history:
                        raise
                    interruption, self.solution = error, interrupted_solution(self._history, model.calls)
                    model.leave_at(design_vector(self.solution))
            if interruption:  # only now, or the problem would get its first values back
                raise interruption
        self.result.model_evals = self.solution.calls
        if self.solution.status != "optimal":
            _log.warning("SORADriver: %s. %s", self.solution.status, self.solution.message)
        return self.solution.status != "optimal"

    def _settings(self, comps: Sequence[ReliabilityComp], targets: Sequence[Target]) -> Settings:
        def on_cycle(cycle: Cycle) -> None:
            self._history.append(cycle)
            for comp in comps:
                comp._show(_margins_left([target for target in targets if target.block.evaluator is comp._evaluator]))
            if self.options["progress"] is not None:
                self.options["progress"](cycle)

        seed, cycles, calls = (int(self.options[name]) for name in ("seed", "max_cycles", "verify_max_calls"))
        method = Method(self.options["verify_method"], self.options["capacity"])
        method.check_for_design([target.evaluator for target in targets])
        sampling = Sampling(method, calls, self.options["verify_cov"], self.options["verify_confidence"])
        if sampling.confidence is not None and self.options["verify"] == "off":
            raise InputError("verify_confidence needs the sampled check, but verify is 'off'")
        numerics = Numerics(*(self.options[name] for name in ("noise", "difference_step", "tolerance")))
        return Settings(
            self.options["verify"], seed, cycles, sampling, on_cycle, SamplingProgress(), [review_draws], numerics
        )

    @contextmanager
    def _pausing(self, comps: Sequence[ReliabilityComp], variables: ModelVariables) -> Iterator[None]:
        """The loop does the components' searches. One whose output is used further on must go on searching itself."""
        _, objectives, constraints = self._declarations()
        used = {variables.problem.model.get_source(name) for name in variables.inputs}
        used |= {declared.source for declared in (*objectives, *constraints) if not is_own_constraint(declared, comps)}
        try:
            for comp in comps:
                comp._paused = not any(is_inside(source, comp.pathname) for source in used)
            yield
        finally:
            for comp in comps:
                comp._paused = False

    @contextmanager
    def _recording(self) -> Iterator[None]:
        with RecordingDebugging(self._get_name(), self.iter_count, self):
            yield
        self.iter_count += 1
        self._record_totals()

    def _worker_builder(self) -> ModelBuilder | None:
        """What workers build in place of the problem, which can be neither copied nor pickled once it is set up."""
        if self.options["model"] is None and wants_workers(self.options["workers"], self.options["executor"]):
            raise InputError("workers cannot copy a set-up problem; give model=, a function that builds the same model")
        needed = self.options["model"] is not None and current_resources().pool is not None
        return ModelBuilder(self.options["model"]) if needed else None

    def _connect(self, variables: ModelVariables, comps: Sequence[ReliabilityComp]) -> tuple[DesignModel, list[Target]]:
        design, objectives, constraints = self._declarations()
        if not design or len(objectives) != 1:
            raise InputError(
                "SORADriver needs design variables and one objective; use add_design_var and add_objective, "
                "or um.assess for a given design"
            )
        constraints = [declared for declared in constraints if not is_own_constraint(declared, comps)]
        wiring = DesignWiring(variables, design, objectives[0], constraints)
        random, limits = as_random_inputs(self.options["random"]), as_limits(self.options["limits"])
        if random and not limits:
            raise InputError("SORADriver has random inputs but no limits; give limits=[um.Limit(...)]")
        scope = Scope.of(*(self.options[name] for name in ("scope", "hold", "solve_for")))
        if comps and not limits and (scope.hold or scope.solve_for):
            raise InputError(
                "hold and solve_for act on the driver's own limits, not on those of a ReliabilityComp; "
                "give the random inputs and the limits to the driver"
            )
        set_own_means(variables, random, find_random(variables, random), wiring.designed)
        for comp in comps:
            wiring.add(comp._evaluator, comp._links(variables, wiring.designed))
        if limits:
            wiring.add_limits(random, limits, scope, self._worker_builder())
        model = wiring.model(self._recording)
        return model, _targets(model)


def _margins_left(targets: Sequence[Target]) -> dict[str, list[float]]:
    """For each limit, each entry's margin at its target probability."""
    left: dict[str, dict[str, float]] = {}
    for target in targets:
        entries = left.setdefault(target.name, {})
        margin = target.requirement.share_out()[0] if target.requirement.ran else -np.inf
        entries[target.label] = min(margin, entries.get(target.label, np.inf))
    return {name: list(entries.values()) for name, entries in left.items()}


def _targets(model: DesignModel) -> list[Target]:
    as_limits([limit for block in model.blocks for limit in block.evaluator.columns.limits])  # names must be unique
    targets = []
    for block in model.blocks:
        requirements = requirements_of(block.evaluator.columns, need_targets=block.evaluator.dimension > 0)
        for name, entries in requirements.items():
            for number, requirement in enumerate(entries):
                label = name if len(entries) == 1 else f"{name}[{number}]"
                targets.append(Target(name, label, block, requirement, requirement.index, block.evaluator.setting))
    return targets
