"""The status and message of a solve. Each sentence is derived from the `Evidence` that shows it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design._solution import Status
from uav_mdo.design.sora._check import TargetCheck
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._loop import Loop
from uav_mdo.design.sora.step._subproblem import violations

_NOTED = 1e-8  # less noise than this changes nothing that a user would see


@dataclass
class Evidence:
    """What a solve has shown at its last design.

    A doubt is a clause that completes "The design is optimal by FORM, but ...", and makes the status `unverified`.
    A remark is a whole sentence, which follows the message whatever the status.
    """

    loop: Loop
    settled: bool
    checks: list[TargetCheck]
    verify: str
    doubts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def verdict(evidence: Evidence) -> tuple[Status, str]:
    status, message = _failure(evidence) or _success(evidence)
    return status, " ".join([message, *dict.fromkeys([*evidence.remarks, *_remarks(evidence)])])


def why_nothing_runs(loop: Loop) -> str:
    where = "with every limit at its target point" if loop.history else "at all"
    return f"No design was found at which the model runs {where}{_last_failure(loop.model)}."


def _remarks(evidence: Evidence) -> Iterator[str]:
    failed = [check for check in evidence.checks if check.sampled is not None and check.sampled.failures]
    yield from (f"For '{check.target.label}', {check.sampled.failures}." for check in failed[:3] if check.sampled)
    model = evidence.loop.model
    if model.is_noisy and (evidence.loop.step.status == "swamped" or np.any(_noise_in_play(evidence.loop) > _NOTED)):
        name, std = model.noisiest_output()
        yield f"The model has numerical noise, about {std:.1g} in '{name}'; steps and tolerances were fitted to it."
    if (pole := evidence.loop.pole.found) and not evidence.loop.pole.was_passed:
        yield f"There is a pole in {pole}; the design was kept on the start's side of it."
    if steady := _active_with_no_scatter(evidence):
        yield f"FORM finds no random input that moves {', '.join(steady[:4])}, which is held as a plain constraint."


def _noise_in_play(loop: Loop) -> Floats:
    """That of the objective and of each row, as parts of their sizes."""
    at = loop.step.at
    size = max(abs(at.objective), loop.model.box.steepness(at)) or 1.0
    return np.append(at.noise.objective / size, at.noise.rows / at.row_scales(loop.model.box.scale(at.design)))


def _active_with_no_scatter(evidence: Evidence) -> list[str]:
    steady = (
        check.target
        for check in evidence.checks
        if check.active and check.target.evaluator.dimension and not any(row.points for row in check.target.rows())
    )
    return list(dict.fromkeys(f"'{target.label}'" for target in steady if target.requirement.ran))


def _last_failure(model: DesignModel) -> str:
    return f" (last failure: {model.last_failure})" if model.last_failure else ""


def _failure(evidence: Evidence) -> tuple[Status, str] | None:
    loop = evidence.loop
    failure = _last_failure(loop.model)
    runaway = np.abs(loop.design) > 1e12 * loop.model.box.scale(loop.model.box.start)
    if runaway.any():
        return "not_converged", f"'{loop.model.entry_names[runaway.argmax()]}' runs away; give it bounds."
    if not evidence.settled:
        return "not_converged", f"The design still moved after {loop.max_cycles} cycles; raise max_cycles{failure}."
    if loop.pole.was_passed:
        return "not_converged", (
            f"A pole in {loop.pole.found} lies between the start and this design. Bound the design or add a limit "
            "that keeps it short of the pole; or, if the model holds on the far side, start there."
        )
    if loop.step.status == "infeasible":
        return "infeasible", _why_infeasible(loop, evidence.checks)
    if loop.step.status == "not_converged":
        return "not_converged", f"SLSQP stopped at a design that is not an optimum; is the model smooth there{failure}?"
    if loop.step.status == "swamped":
        return "not_converged", "Noise swamps the slopes, so no optimum can be told; tighten the model's solvers."
    if flaw := _flaw_in_searches(evidence):
        return "not_converged", f"{flaw}{failure}."
    return None


def _success(evidence: Evidence) -> tuple[Status, str]:
    checks = evidence.checks
    unconfirmed = [f"for '{check.target.label}', {check.why_unconfirmed}" for check in checks if check.why_unconfirmed]
    if doubts := [*dict.fromkeys(evidence.doubts), *unconfirmed[:3]]:
        return "unverified", f"The design is optimal by FORM, but {'; '.join(doubts)}."
    if not evidence.loop.is_random:
        return "optimal", "The design is optimal and meets every constraint."
    if evidence.verify == "off":
        return "optimal", "The design is optimal and meets every target by FORM, with no check by sampling."
    return "optimal", f"The design is optimal and meets every target; {_what_sampling_shows(checks)}."


def _what_sampling_shows(checks: list[TargetCheck]) -> str:
    agrees = "sampling agrees, to within four standard errors"
    if confidence := next((check.confidence for check in checks if check.confidence), None):
        agrees = f"sampling puts each pf under its target with {100 * confidence:g} % confidence"
    if any(check.by_lines for check in checks):
        agrees += " (for the failure regions found; verify_method='auto' searches harder for others)"
    unsampled = list(dict.fromkeys(f"'{check.target.label}'" for check in checks if check.sampled is None))
    if all(check.sampled is None for check in checks):
        return "nothing was sampled"
    return f"{agrees}, but {', '.join(unsampled[:4])} was not sampled" if unsampled else agrees


def _flaw_in_searches(evidence: Evidence) -> str:
    for check in evidence.checks:
        target, requirement = check.target, check.target.requirement
        if not requirement.converged:
            return f"The search for the worst case of '{target.label}' did not converge"
        scattered = [column for row in target.rows() if row.points for column in row.columns]
        if requirement.index >= 1 and scattered and (target.evaluator.value(None)[scattered] < 0).any():
            return f"Limit '{target.label}' holds at its target point but not at nominal values; a pole may lie between"
        blur = 2 * evidence.loop.step.tolerances[list(evidence.loop.shifted.rows_of(target))].max(initial=0.0)
        if evidence.verify == "off" and check.form_beta < requirement.index - np.clip(blur, 0.01, 0.1):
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
