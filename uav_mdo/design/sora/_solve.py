"""A whole solve, from the first design step to the verdict."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from uav_mdo.design._solution import Cycle, Prices, Solution, Status
from uav_mdo.design.sora._check import TargetCheck, unsampled_check, with_searched_index
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._loop import Loop, NoDesignRunsError
from uav_mdo.design.sora._prices import prices
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.design.sora._subproblem import violations
from uav_mdo.design.sora._verification import Verifier
from uav_mdo.evaluation import Estimate, Method, to_estimate, worst_entry
from uav_mdo.reliability import Probability

_CORRECTIONS = 8


@dataclass(frozen=True)
class Settings:
    verify: str
    seed: int
    max_cycles: int
    verify_max_calls: int
    method: Method
    on_cycle: Callable[[Cycle], None]
    on_sampling: Callable[[str, int, float | None], None]


def solve(model: DesignModel, targets: list[Target], settings: Settings) -> Solution:
    loop = Loop(model, targets, settings.max_cycles, settings.on_cycle)
    status: Status
    try:
        settled, checks = _cycle_and_verify(loop, settings)
    except NoDesignRunsError:
        if model.law_error is not None:
            raise model.law_error from None
        where = "with every limit at its target point" if loop.history else "at all"
        status, message = "infeasible", f"No design was found at which the model runs {where}{_last_failure(model)}."
        objective, limits, found_prices = np.nan, {}, Prices()
    else:
        status, message = _verdict(loop, checks, settled, settings)
        objective, limits = model.sign * loop.step.at.objective, _estimates(checks, has_targets=loop.is_random)
        found_prices = prices(loop) if settled and loop.step.status == "optimal" else Prices()
    model.leave_at(loop.design)
    return Solution(
        status=status,
        message=message,
        objective=objective,
        design=model.named(loop.design),
        limits=limits,
        prices=found_prices,
        cycles=len(loop.history),
        calls=model.calls,
        history=tuple(loop.history),
        deterministic=loop.deterministic,
    )


def _cycle_and_verify(loop: Loop, settings: Settings) -> tuple[bool, list[TargetCheck]]:
    """Whether the cycles settled, and what is known of each target at the last design."""
    needs_cycles = loop.start()
    verifier = Verifier(loop, settings.seed, settings.verify_max_calls, settings.on_sampling, settings.method)
    corrections = _CORRECTIONS if settings.verify == "correct" and needs_cycles else 0
    while True:
        settled = not needs_cycles or loop.converge()
        if settings.verify == "off" or not settled:
            checks = [unsampled_check(loop, target) for target in loop.targets]
            # How far an infeasible design falls short is its whole answer, so that is worth a search.
            return settled, list(map(with_searched_index, checks)) if loop.step.status == "infeasible" else checks
        checks = verifier.check_all()
        if not corrections or not verifier.correct(checks):
            return True, checks
        corrections -= 1


def _last_failure(model: DesignModel) -> str:
    return f" (last failure: {model.last_failure})" if model.last_failure else ""


def _verdict(loop: Loop, checks: list[TargetCheck], settled: bool, settings: Settings) -> tuple[Status, str]:
    failure = _last_failure(loop.model)
    runaway = np.abs(loop.design) > 1e12 * loop.model.box.scale(loop.model.box.start)
    if runaway.any():
        return "not_converged", f"'{loop.model.entry_names[runaway.argmax()]}' runs away; give it bounds."
    if not settled:
        return "not_converged", f"The design still moved after {settings.max_cycles} cycles; raise max_cycles{failure}."
    if loop.step.status == "infeasible":
        return "infeasible", _why_infeasible(loop, checks)
    if loop.step.status == "not_converged":
        return "not_converged", f"SLSQP stopped at a design that is not an optimum; is the model smooth there{failure}?"
    if flaw := _flaw_in_searches(loop, checks, settings):
        return "not_converged", f"{flaw}{failure}."
    reasons = [f"for '{check.target.label}', {check.why_unconfirmed}" for check in checks if check.why_unconfirmed]
    if reasons:
        return "unverified", f"The design is optimal by FORM, but {'; '.join(reasons[:3])}."
    if not loop.is_random:
        return "optimal", "The design is optimal and meets every constraint."
    if settings.verify == "off":
        return "optimal", "The design is optimal and meets every target by FORM, with no check by sampling."
    return "optimal", "The design is optimal and meets every target; sampling agrees, to within four standard errors."


def _flaw_in_searches(loop: Loop, checks: list[TargetCheck], settings: Settings) -> str:
    for check in checks:
        target, requirement = check.target, check.target.requirement
        if not requirement.converged:
            return f"The search for the worst case of '{target.label}' did not converge"
        scattered = [column for row in target.rows() if row.points for column in row.columns]
        if requirement.index >= 1 and scattered and (target.evaluator.value(None)[scattered] < 0).any():
            return f"Limit '{target.label}' holds at its target point but not at nominal values; a pole may lie between"
        if settings.verify == "off" and check.form_beta < requirement.index - 0.01:
            return f"Limit '{target.label}' reaches only beta = {check.form_beta:.3g}; narrow the design's bounds"
    return ""


def _why_infeasible(loop: Loop, checks: list[TargetCheck]) -> str:
    step, model = loop.step, loop.model
    amounts = violations(step.at.rows, loop.shifted.equality)
    of_target = {check.target: check for check in checks}
    missed: dict[str, str] = {}
    for number in np.flatnonzero(amounts > step.tolerances):
        if number < loop.shifted.first_row:
            name = model.row_names[number]
            missed[name] = f"constraint '{name}' is missed by {amounts[number]:.3g}"
            continue
        row = loop.shifted.rows[number - loop.shifted.first_row]
        check = of_target[row.target]
        beta = check.sampled.beta if check.sampled and check.surplus and check.sampled.pf < 1 else check.form_beta
        reached = f"reaches beta = {beta:.3g} against its target {row.target.goal:.3g}"
        how = reached if row.points and np.isfinite(beta) else f"is missed by {amounts[number]:.3g}"
        missed.setdefault(row.target.label, f"limit '{row.target.label}' {how}")
    forces = step.balance.bound_forces
    blocking = [entry for entry in np.argsort(-np.abs(forces)) if abs(forces[entry]) > 1e-6]
    bounds = [
        f"the {'lower' if forces[entry] > 0 else 'upper'} bound of '{model.entry_names[entry]}' "
        f"({model.entry_text(entry, loop.design)})"
        for entry in blocking
    ]
    names = [*model.row_names, *(row.target.label for row in loop.shifted.rows)]
    opposed = dict.fromkeys(
        names[number] for number in np.flatnonzero(np.abs(step.balance.multipliers) * step.tolerances > 1e-13)
    )
    blockers = [*bounds[:4], *(f"'{name}'" for name in opposed if name not in missed)][:6]
    more = f" and {len(missed) - 4} more are missed" if len(missed) > 4 else ""
    blocked = f"; it is blocked by {' and by '.join(blockers)}" if blockers else ""
    nearest = ", ".join(list(missed.values())[:4])
    return f"No design meets every requirement: at the one of least violation, {nearest}{more}{blocked}."


def _estimates(checks: list[TargetCheck], has_targets: bool) -> dict[str, Estimate]:
    entries: dict[str, dict[str, Estimate]] = {}
    for check in checks:
        found = replace(_estimate(check), active=check.active, target_pf=check.goal_pf if has_targets else None)
        of_limit = entries.setdefault(check.target.name, {})
        of_limit[check.target.label] = min(found, of_limit.get(check.target.label, found), key=lambda e: e.beta)
    return {name: worst_entry(list(found.values())) for name, found in entries.items()}


def _estimate(check: TargetCheck) -> Estimate:
    sampled = check.sampled
    points = () if check.design_point is None else (check.design_point,)
    if sampled is not None and sampled.pf > 0:
        probability = replace(sampled, design_points=sampled.design_points or points)
    else:
        reason = "" if check.form_is_searched else "beta is extrapolated from the target point, and may be far off"
        if check.form_beta == np.inf:
            reason = "FORM finds no way for the random inputs to break this limit"
        probability = Probability(
            pf=float(ndtr(-check.form_beta)),
            beta=check.form_beta,
            interval=None if sampled is None else sampled.interval,
            converged=check.form_is_searched if sampled is None else not check.why_unconfirmed,
            reason="; ".join(filter(None, ["" if sampled is None else sampled.reason, reason])),
            method="form",
            design_points=points,
        )
    return to_estimate(check.target.evaluator, replace(probability, form_beta=check.form_beta), check.calls)
