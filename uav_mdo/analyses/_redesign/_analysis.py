"""Safety margins that count on a future test and a possible redesign (Price, Balesdent, Defoort and others)."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo.analyses._redesign._cheap_model import DeclaredProblem, declared_problem
from uav_mdo.analyses._redesign._model_error import ErrorFit, error_process
from uav_mdo.analyses._session import Model, Session
from uav_mdo.epistemic import (
    ModelError,
    NoDesignError,
    Offsets,
    Outcome,
    Planner,
    Policy,
    RedesignOptions,
    TwoLevelCheck,
    reliable_design,
    two_level_check,
)
from uav_mdo.evaluation import Names, Printable, SolveFor, Value, aligned_lines, value_text
from uav_mdo.surrogates import GaussianProcess
from uav_mdo.uncertainty import Limit, RandomInputs, as_random_inputs, as_settings, intervals_of

_log = logging.getLogger(__name__)
_SUSPECT_DEVIATIONS = 4.0


@dataclass(frozen=True)
class RedesignPlan(Printable):
    """What to build, how to test it, and when to redesign it.

    Attributes
    ----------
    error
        The model of the cheap model's error, with the runs that failed.
    policy
        The initial design, the pass band, and the chances and means of what follows.
    conservative_point
        The values of the random inputs at which the test is to be made.
    reliable_design, reliable_objective
        The optimum with the mean error and no allowance for its deviation.
    trade_off
        The best policy for each chance of redesign asked for.
    check
        The two-level check, unless `futures` is 0.
    outcome
        The decision, if `measured` was given.
    converged, reason
        Whether the plan can be used, and if not, why.
    notes
        What else a reader must know.
    calls
        Runs of the cheap model.
    """

    error: ErrorFit
    policy: Policy = field(default_factory=Policy)
    conservative_point: Mapping[str, Value] = field(default_factory=dict)
    reliable_design: Mapping[str, Value] = field(default_factory=dict)
    reliable_objective: float = np.nan
    trade_off: tuple[Policy, ...] = ()
    check: TwoLevelCheck | None = None
    outcome: Outcome | None = None
    converged: bool = False
    reason: str = ""
    notes: tuple[str, ...] = ()
    calls: int = 0

    def __str__(self) -> str:
        policy = self.policy
        lines = [] if self.converged else [f"NOT CONVERGED: {self.reason}"]
        if policy.design:
            lines += _values(f"initial design, objective {policy.objective:.6g}", policy.design)
            lines += _values("test it at", self.conservative_point)
            lines += [
                f"keep it if the test gives {policy.pass_band[0]:.5g} to {policy.pass_band[1]:.5g} "
                f"(predicted {policy.predicted:.5g}, deviation {policy.error_std:.3g})",
                f"redesign: {policy.p_safety:.1%} for safety, {policy.p_performance:.1%} for performance; "
                f"expected objective {policy.expected_objective:.6g}; negative margin {policy.p_negative_margin:.1%}",
            ]
        curve = {f"{each.p_redesign:.1%}": each.reason or f"{each.expected_objective:.6g}" for each in self.trade_off}
        lines += aligned_lines("expected objective by chance of redesign", curve)
        lines += [str(self.check)] if self.check else []
        if self.outcome:
            lines.append(f"the test gave {self.outcome.measured:.5g} (z = {self.outcome.z:.2f}): {self.outcome.action}")
            lines += _values("new design", self.outcome.design) if self.outcome.action != "keep" else []
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])


def _values(heading: str, values: Mapping[str, Value]) -> list[str]:
    return aligned_lines(heading, {name: value_text(value) for name, value in values.items()})


def plan_redesign(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    limit: Limit,
    error: ModelError | Mapping[str, Any],
    options: RedesignOptions | Mapping[str, Any] | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
) -> RedesignPlan:
    """The best design to build and test when the model has an error, and the test results that call for a redesign.

    Parameters
    ----------
    model
        The cheap model, in any form that `assess` takes, with bounded design variables and an objective declared.
    random
        The scatter between units and flights. An unknown bias belongs in `error`.
    limit
        One bound on one output, with its target.
    error
        What is known of the cheap model's error in that output.
    options
        The confidence, the chance of redesign, and what to report.
    inputs, scope, hold, solve_for
        As in `assess`; all apply to the accurate model too.

    Returns
    -------
    RedesignPlan
        What to build, how to test it, and when to redesign it.
    """
    random, error = as_random_inputs(random), as_settings(ModelError, error, "error")
    options = as_settings(RedesignOptions, options, "options")
    if not isinstance(limit, Limit) or limit.beta is None:
        raise InputError(f"limit must be one um.Limit with a target, pf or beta, not {limit!r}")
    for name in intervals_of(random):
        raise InputError(f"random input '{name}' is an Interval; give it a law, or count it in the model's error")
    if not random:
        raise InputError("plan_redesign needs at least one random input")
    session = Session(inputs, scope, hold, solve_for)
    with declared_problem(model, random, limit, session) as cheap:
        process, fit = error_process(cheap, error, options.seed, session)
        try:
            plan = _planned(RedesignPlan(fit), cheap, process, limit.beta, options)
        except NoDesignError as refusal:
            plan = RedesignPlan(fit, reason=str(refusal))
        plan = replace(plan, notes=tuple(_notes(plan, cheap, limit.beta, options)), calls=cheap.design.calls)
    for message in filter(None, (plan.reason, *plan.notes)):
        _log.warning("plan_redesign: %s", message)
    return plan


def _planned(
    plan: RedesignPlan, cheap: DeclaredProblem, process: GaussianProcess, beta: float, options: RedesignOptions
) -> RedesignPlan:
    if options.conservative_point is None:
        reliable, u = reliable_design(cheap, process, beta)
        start = reliable.x
        plan = replace(plan, reliable_design=cheap.named(start), reliable_objective=cheap.sign * reliable.objective)
    else:
        start, u = cheap.start, cheap.standard(cheap.start, options.conservative_point, "conservative_point")
    planner, risk = Planner(cheap, process, u, start, options.p_no_solution), 1 - options.confidence
    searched = [*options.trade_off, *([options.p_redesign] if options.offsets is None else [])]
    best = {chance: planner.assess(planner.best_offsets(chance, risk)) for chance in sorted(set(searched))}
    given = None if options.offsets is None else Offsets(*np.ravel(options.offsets).astype(float).tolist())
    policy = best[options.p_redesign] if given is None else planner.assess(given)
    curve = tuple(best[chance] for chance in options.trade_off)
    plan = replace(plan, policy=policy, trade_off=curve, converged=not policy.reason, reason=policy.reason)
    if not policy.design:
        return plan
    chosen = planner.plans[policy.offsets]
    plan = replace(plan, conservative_point=cheap.physical(chosen.initial.x, u))
    if options.futures:
        plan = replace(plan, check=two_level_check(chosen, beta, risk, options.futures, options.seed))
    if options.measured is not None:
        plan = replace(plan, outcome=chosen.outcome((cheap.margin(options.measured) - chosen.margin) / chosen.std))
    return plan


def _notes(plan: RedesignPlan, cheap: DeclaredProblem, beta: float, options: RedesignOptions) -> list[str]:
    fit, policy, check, outcome = plan.error, plan.policy, plan.check, plan.outcome
    notes = [f"{each.p_redesign:.1%} of redesign: {each.reason}" for each in plan.trade_off if each.reason]
    if fit.failed_runs:
        notes.append(
            f"{len(fit.failed_runs)} of the {fit.runs + len(fit.failed_runs)} runs for the error's model are left out "
            f"of it, and listed in error.failed_runs; first, {fit.failed_runs[0]['reason']}"
        )
    if (worst := max(map(abs, fit.left_out_errors), default=0.0)) > _SUSPECT_DEVIATIONS:
        notes.append(f"the error's model misses a run that is left out by {worst:.1f} deviations, so it is too sure")
    if cheap.failed_designs:
        count, why = len(cheap.failed_designs), cheap.design.last_failure
        notes.append(f"the cheap model failed at {count} designs, which count as infeasible; last, {why}")
    if plan.converged and policy.p_no_solution > 0:
        notes.append(
            f"a redesign has no solution with a chance of {policy.p_no_solution:.2g}; the means leave that out"
        )
    if check and not check.confirms:
        notes.append(
            f"the index is below {beta:.3g} in {check.p_missed:.1%} of futures, not in {1 - options.confidence:.1%}; "
            "check.beta_quantiles shows by how much, and planning for a higher beta makes that up"
        )
    if check and check.unsolved:
        notes.append(f"{check.unsolved} futures had no redesign or no design point, and count as misses")
    if outcome and outcome.action == "no_solution":
        notes.append("no redesign meets the limit after the measured result; widen the bounds or relax the limit")
    if outcome and abs(outcome.z) > _SUSPECT_DEVIATIONS:
        notes.append(f"the measured result is {outcome.z:+.1f} deviations out, which contradicts the error's model")
    return notes
