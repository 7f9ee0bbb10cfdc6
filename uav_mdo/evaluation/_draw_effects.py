"""What the draws do that the user may not have meant: move an equality or the objective, break a bound or a hold."""

from collections.abc import Iterable, Iterator

import numpy as np
import openmdao.api as om
from scipy.special import ndtr

from uav_mdo._arrays import oblique
from uav_mdo.evaluation._evaluator import Evaluator
from uav_mdo.evaluation._openmdao_internals import Declared
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._variables import Selection
from uav_mdo.evaluation.scopes._runner import ScopeRunner
from uav_mdo.evaluation.scopes._scope import declared_variable

_NAMED = 4


def moved_by_draws(evaluator: Evaluator) -> list[Declared]:
    """Those of `watched` that differ in a draw of about one standard deviation, which a zero slope cannot hide."""
    if not evaluator.watched:
        return []
    function, runner = evaluator.function, evaluator.function.runner
    u = oblique(evaluator.dimension)
    nominal = function.value(evaluator.base)
    for length in (1.0, -1.0, 0.1):
        change = np.abs(function.value(evaluator.point_with_design_as_given(length * u)) - nominal)
        if np.isfinite(change[np.isfinite(nominal)]).all():
            break
    is_moved = change > 1e-6 * np.abs(nominal) + (1e-7 if runner.is_iterative else 1e-11) + 8 * function.noise.std
    entries = (function.outputs.positions(declared_variable(runner.variables, each)) for each in evaluator.watched)
    return [declared for declared, at in zip(evaluator.watched, entries, strict=True) if is_moved[at].any()]


def equality_warning(moved: Iterable[Declared], *, is_shown: bool = True) -> str:
    names = [declared.name for declared in moved if declared.equals is not None]
    if not names:
        return ""
    which = f"equality {_listed(names)}, which is" if len(names) == 1 else f"equalities {_listed(names)}, which are"
    return (
        f"The draws {'move' if is_shown else 'may move'} the {which} met at nominal values only, "
        "so pf may be far too low. If design variables follow each draw, as a trim angle or all the states of a "
        "trajectory do, give each with its equality, as in "
        f"solve_for={{'<design variable>': '{names[0]}'}}; if none is meant to, give solve_for={{}}."
    )


def scope_warnings(evaluator: Evaluator, allowed: float) -> list[str]:
    """Where `hold` or `solve_for` may not do what was meant. `allowed` is the probability that a limit may fail."""
    return [*_hold_warnings(evaluator), *_bound_warnings(evaluator, allowed)]


def _hold_warnings(evaluator: Evaluator) -> Iterator[str]:
    """A hold acts between components. In an ExecComp no output reads another, and a state is held for all residuals."""
    runner = evaluator.function.runner
    if not isinstance(runner, ScopeRunner):
        return
    chain, outputs = runner.chain, runner.variables.outputs
    needed = {*runner.outputs.slices, *(source for path in chain.components for source in chain.sources[path])}
    needed.update(each.variable.source for each in evaluator.scope.equalities.values())
    held = {name: variable.source for name, variable in evaluator.scope.held.items()}
    for path in dict.fromkeys(map(owner, held.values())):
        if path not in chain.components or path in chain.unsolved or type(chain.systems[path]) is om.ExecComp:
            continue
        names = [name for name, source in held.items() if owner(source) == path]
        moving = [outputs[s]["prom_name"] for s in sorted(needed) if owner(s) == path and chain.step_of(s) is not None]
        yield (
            f"'{path}' computes {_listed(moving)} in each draw, and hold cannot reach inside it. If that is built, or "
            f"uses the held {_listed(names)}, pf may be far too low: hold it too, or give it a component of its own."
        )


def _bound_warnings(evaluator: Evaluator, allowed: float) -> list[str]:
    """For each variable of `solve_for` that, to first order, leaves its bounds with a probability above `allowed`."""
    warnings = []
    for name, solved in evaluator.scope.solved.items():
        if not evaluator.dimension or not np.isfinite([solved.lower, solved.upper]).any():
            continue
        rows = Selection.of([solved.variable], evaluator.function.outputs).positions
        values, slopes = evaluator.outputs_at_medians(rows)
        room, spread = np.minimum(values - solved.lower, solved.upper - values), np.linalg.norm(slopes, axis=1)
        moves = spread > 1e-8 * np.abs(values)
        share = ndtr(-room[moves] / spread[moves]).max(initial=0.0)
        if share > 1.1 * allowed:
            warnings.append(
                f"Solved again, '{name}' leaves its bounds in about {100 * share:.2g} % of the draws, and that does "
                "not count as a failure; if it is one, put a limit on it."
            )
    return warnings


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(f"'{name}'" for name in names[:_NAMED]) + more
