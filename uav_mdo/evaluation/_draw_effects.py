"""What the draws do that the user may not have meant: move an equality or the objective, or break a bound."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtr

from uav_mdo.evaluation._evaluator import Evaluator
from uav_mdo.evaluation._openmdao_internals import Declared
from uav_mdo.evaluation.model._variables import Selection
from uav_mdo.evaluation.scopes._scope import declared_variable

_GOLDEN = (5**0.5 - 1) / 2
_NAMED = 4


def moved_by_draws(evaluator: Evaluator) -> list[Declared]:
    """Those of `watched` that differ in a draw of about one standard deviation, which a zero slope cannot hide."""
    if not evaluator.watched:
        return []
    function, runner = evaluator.function, evaluator.function.runner
    u = 0.5 + (np.arange(1, evaluator.dimension + 1) * _GOLDEN) % 1  # unequal, so that two effects do not cancel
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


def bound_warnings(evaluator: Evaluator, allowed: float) -> list[str]:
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
