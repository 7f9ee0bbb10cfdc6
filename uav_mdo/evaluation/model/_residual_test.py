"""The test of a run: are its residuals small, for its solvers and for the size of its states?

A residual's `error` is the share by which the states would have to be wrong to leave it. It has no units, so it tells
round-off from a real miss where a solver's tolerance cannot.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo.evaluation import _solver_internals as internals
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._equations import Equations, Loop
from uav_mdo.evaluation.model._solvers import Settings, leaves_residuals, measures_change, moves_states

# The largest error of an equation that...
_EXACT = 1e-10  # nothing iterates on
_MISSED = 1e-6  # has missed its solver's tolerance
_OWN_METHOD = 1e-4  # has no tolerance that we can read
_MET = 1e-3  # has met its solver's tolerance, which may be too wide for its size
_LAST_RESORT = 0.1  # has met atol, and gets no better with a tighter one
_OF_THE_MOVE = 0.01  # the largest error, against how far the states have come from the last run's
_DEFAULT_ATOL = 1e-10
_SWEEP_AHEAD = 10  # Gauss-Seidel has measured the last change, and we the next
_TIGHTER = 1e-4
_OF_AN_OLD_SENSITIVITY = 1e-4


@dataclass(frozen=True)
class Flaw:
    """Why a run is not sound yet. `settings` are for another try, and `mend` is given if no try can help."""

    reason: str
    error: float = np.inf
    settings: Settings = ()
    mend: str = ""
    is_slight: bool = False  # the run will do if another try fails


@dataclass
class Tries:
    """What the tries at one point have in common. `start` is the state before the point was loaded, if known."""

    start: Floats | None
    guess: Floats
    tolerance: Floats | float = 0.0
    was_stale: bool = False
    earlier: list[Floats] = field(default_factory=list)


class ResidualTest:
    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        paths = [owner(name) for name in equations.names]
        components = equations.needs.components
        self._iterated = equations.flags(equations.above[path] for path in paths)
        self._own_method = equations.flags(internals.solves_itself(components[path]) for path in paths)
        self._loops = [loop for loop in equations.loops if loop.entries.size]
        self._outermost = [loop for loop in self._loops if loop.system in equations.outermost]
        # The sensitivities in an earlier sound run, and the sizes of the states then.
        self._known, self._known_at = np.zeros(equations.at.size), np.ones(equations.at.size)

    def flaw(self, tries: Tries) -> Flaw | None:
        equations = self._equations
        sizes = equations.sizes()
        allowed = self._allowed(sizes)
        residuals = equations.evaluate()
        if not (finite := np.isfinite(residuals) & np.isfinite(sizes)).all():
            cause = np.where(finite, 0, 1 + self._iterated).argmax()
            return Flaw(f"{self._describe(int(cause))} is not a finite number")
        atol, tolerance = self._tolerances()
        tries.tolerance = np.maximum(tries.tolerance, tolerance)
        met = residuals <= tries.tolerance
        allowed = np.where(met, np.maximum(allowed, _MET), allowed)
        least = np.where(equations.implicit, 0.0, sizes)
        # An old sensitivity spares measuring one, with a wide margin for how it may have changed.
        known = _OF_AN_OLD_SENSITIVITY * self._known * np.minimum(sizes / self._known_at, 1) ** 3
        measured = None
        if (doubtful := residuals > allowed * np.maximum(least, known)).any():
            measured = equations.sensitivities(doubtful)
            known = np.where(doubtful, measured, known)
        errors = np.where(residuals > 0, residuals / np.maximum(least, known), 0.0)
        wrong = errors > allowed
        if tries.earlier:
            improved = residuals <= 0.01 * tries.earlier[0]
            wrong &= ~((residuals <= atol) & (improved | (errors <= _LAST_RESORT) | np.isinf(errors)))
        tries.earlier.append(residuals)
        if wrong.any():
            return self._flaw_of(wrong, residuals, errors)
        # Only a fresh sensitivity may call for another try, or a run's digits would depend on the runs before it.
        if not tries.was_stale and (suspect := self._not_moved(tries, errors, sizes)).any():
            if (unmeasured := suspect & ~doubtful).any():
                errors = np.where(
                    unmeasured, residuals / np.maximum(least, equations.sensitivities(unmeasured)), errors
                )
            if (stale := self._not_moved(tries, np.where(suspect, errors, 0.0), sizes)).any():
                tries.was_stale = True
                return replace(self._flaw_of(stale, residuals, errors), is_slight=True)
        if measured is not None:
            self._known = np.where(measured > 0, measured, self._known)
            self._known_at = np.where(measured > 0, sizes, self._known_at)
        return None

    def _tolerances(self) -> tuple[Floats, Floats]:
        """The widest atol over each entry, and the same with rtol, both in the residual's own units."""
        equations = self._equations
        atol = np.where(self._own_method, _DEFAULT_ATOL, 0.0)
        either = atol.copy()
        for loop in self._loops:
            options, entries, slack = loop.solver.options, loop.entries, 1
            if measures_change(loop.solver):
                entries, slack = entries[~equations.implicit[entries]], _SWEEP_AHEAD
            atol[entries] = np.maximum(atol[entries], slack * options["atol"])
            either[entries] = np.maximum(either[entries], slack * self._tolerance_of(loop))
        return atol * equations.res_ref, either * equations.res_ref

    @staticmethod
    def _tolerance_of(loop: Loop) -> float:
        options = loop.solver.options
        return max(options["atol"], options["rtol"] * internals.first_norm(loop.solver))

    def _allowed(self, sizes: Floats) -> Floats:
        """Each entry's largest error if it misses its tolerance. Call it while the solvers' own residuals are there."""
        equations = self._equations
        allowed = np.where(self._iterated, _MISSED, np.where(self._own_method, _OWN_METHOD, _EXACT))
        for loop in self._loops:  # a warm start leaves little to take rtol of, so take it of the states
            allowed[loop.entries] = np.maximum(allowed[loop.entries], min(loop.solver.options["rtol"], _MET))
        for loop in self._outermost:
            states = loop.entries[equations.implicit[loop.entries]]
            if states.size and measures_change(loop.solver):  # whose tolerance is not in the units of their residuals
                limit = np.maximum(self._tolerance_of(loop) * equations.res_ref, _MISSED * sizes)
                if (equations.left_by_solvers() <= limit)[loop.entries].all():
                    allowed[states] = np.maximum(allowed[states], _OWN_METHOD)
        return allowed

    def _not_moved(self, tries: Tries, errors: Floats, sizes: Floats) -> np.ndarray:
        """The entries of solvers that stayed near their old answer, since the inputs moved it by about atol."""
        equations = self._equations
        stale = np.zeros(errors.size, dtype=bool)
        for loop in self._loops:
            entries = loop.entries
            worst = errors[entries].max()
            if worst <= _EXACT:
                continue
            outer = equations.above[owner(equations.name_of(entries[0]))]
            if any(leaves_residuals(system.nonlinear_solver) for system in outer[: outer.index(loop.system)]):
                continue
            if tries.start is not None and _are_alike(tries.start[loop.sources], equations.state[loop.sources]):
                continue
            states = entries[equations.implicit[entries]] if equations.implicit[entries].any() else entries
            at = equations.at[states]
            if (np.abs(equations.state[at] - tries.guess[at]) / sizes[states]).max() * _OF_THE_MOVE < worst:
                stale[entries] = errors[entries] > _EXACT
        return stale

    def _flaw_of(self, wrong: np.ndarray, residuals: Floats, errors: Floats) -> Flaw:
        equations = self._equations
        scaled = residuals / equations.res_ref
        settings = []
        for loop in self._loops:
            if (own := loop.entries[wrong[loop.entries]]).size:
                atol = min(loop.solver.options["atol"], _TIGHTER * scaled[own].max())
                settings.append((loop.solver, {"atol": atol, "err_on_non_converge": False}))
        worst = int(np.where(wrong, errors, 0).argmax())
        mends = (self._mend(name) for name in dict.fromkeys(map(equations.name_of, np.flatnonzero(wrong)[:1000])))
        reason = f"{self._describe(worst)} is {residuals[worst]:.3g}"
        return Flaw(reason, float(scaled[wrong].max()), settings, next(filter(None, mends), ""))

    def _describe(self, entry: int) -> str:
        name = self._equations.name_of(entry)
        above = self._equations.above[owner(name)]
        solver = f"the solver of {_title(above[-1].pathname)}" if above else f"'{owner(name)}'"
        return f"{solver} did not converge: the residual of '{name}'"

    def _mend(self, name: str) -> str:
        """What to change, if nothing in the model can bring this residual to zero."""
        equations, path = self._equations, owner(name)
        component, needs = equations.needs.components[path], equations.needs
        is_moved = any(moves_states(system.nonlinear_solver) for system in equations.above[path])
        if isinstance(component, om.ImplicitComponent) and not (is_moved or internals.solves_itself(component)):
            return (
                f"'{path}' is an implicit component, and no solver finds its state '{name}'; give a group round it, "
                "and round all that the state feeds back through, nonlinear_solver = "
                "om.NewtonSolver(solve_subsystems=False) and linear_solver = om.DirectSolver()"
            )
        for fed in equations.read_early:
            if owner(fed) == path:
                feeder = owner(needs.source[fed])
                group = _title(_common_group(path, feeder))
                return (
                    f"'{fed}' is read before '{needs.source[fed]}' is computed, and no solver runs it again; "
                    f"put '{feeder}' before '{path}' or, if they form a loop, give {group} a nonlinear_solver such "
                    "as om.NonlinearBlockGS() and linear_solver = om.DirectSolver()"
                )
        return ""


def _are_alike(old: Floats, new: Floats) -> bool:
    return bool((np.abs(new - old) <= 1e-13 * np.abs(old)).all())


def _title(path: str) -> str:
    return f"'{path}'" if path else "the top group"


def _common_group(first: str, second: str) -> str:
    group = owner(first)
    while group and not second.startswith(f"{group}."):
        group = owner(group)
    return group
