"""Running a system until the run is sound, or has failed. OpenMDAO returns a solver's last iterate either way."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, nullcontext
from dataclasses import replace

import numpy as np
import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError, ResourceError
from uav_mdo.evaluation import _solver_internals as internals
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._equations import Equations
from uav_mdo.evaluation.model._residual_test import Flaw, ResidualTest, Tries
from uav_mdo.evaluation.model._solvers import Settings, with_options
from uav_mdo.evaluation.model._starts import Starts
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside

_log = logging.getLogger(__name__)
_MOST_TRIES = 6
_STAND_IN = 1.0000003141  # for a guess of NaN; odd enough to show afterwards that nothing has written there


class WiringError(ResourceError):
    """The model cannot be solved as it is wired, at this point or any other."""


def remember(arrays: Iterable[Floats]) -> Callable[[], None]:
    """A function that gives these arrays their present values again."""
    kept = [(array, array.copy()) for array in arrays]

    def reset() -> None:
        for array, values in kept:
            array[:] = values

    return reset


class Soundness:
    """Runs `system` in place, on the inputs that it holds, and judges all that the `wanted` outputs depend on.

    With none wanted, everything is judged, and a fault of wiring is only a failed run.
    """

    def __init__(self, variables: ModelVariables, system: System, wanted: Iterable[str]) -> None:
        wanted = list(wanted)
        self._system, self._refuses = system, bool(wanted)
        self._parts = list(_parts(variables, system, wanted or variables.outputs))
        self._state = self._parts[0].equations.state
        loops = [(part.equations, loop) for part in self._parts for loop in part.equations.loops]
        self.is_iterative = bool(loops)
        # The arrays through which one run can affect the next.
        has_memory = any(part.has_memory for part in self._parts)
        self.memory = [part.equations.state for part in self._parts] if has_memory else []
        # A restart cache would bring back an old run's inputs. And it is for us to say whether a run has failed.
        self._settings = [(loop.solver, {"restart_from_successful": False, "debug_print": False}) for _, loop in loops]
        self._settings += [(x.solver, {"err_on_non_converge": False}) for of, x in loops if x.system in of.outermost]
        self._starts = Starts([part.equations for part in self._parts])
        self._inputs_checked = not wanted
        self._unneeded = [component for part in self._parts for component in part.unneeded_components]
        self._excused: set[om.ExplicitComponent] = set()

    def before_loading(self) -> Floats | None:
        """For `solve`, to tell which solvers have new inputs."""
        return self._state.copy() if self.is_iterative else None

    def check_inputs(self) -> None:
        if not self._inputs_checked:
            for part in self._parts:
                part.refuse_missing_inputs()
            self._inputs_checked = True

    def solve(self, start: Floats | None = None) -> None:
        """A failed run raises `AnalysisError` or the model's own error, and leaves the guesses as they were."""
        self.check_inputs()
        excusing = internals.excused(self._unneeded, self._is_excused) if self._unneeded else nullcontext()
        with np.errstate(all="ignore"), internals.solvers_cannot_print, excusing:
            if not self.memory:
                self._system.run_solve_nonlinear()
                return
            reset = remember(self.memory)
            try:
                with with_options(self._settings):
                    self._solve_from_any_start(start, reset)
            except BaseException:
                reset()
                self._forget_slopes()
                raise

    def _is_excused(self, component: om.ExplicitComponent, error: Exception) -> bool:
        """Leaving its domain is. A fault in its code is not, nor a component's own verdict on the whole point."""
        is_table = isinstance(component, om.MetaModelStructuredComp | om.MetaModelSemiStructuredComp)
        if not (isinstance(error, ArithmeticError | ValueError) or (is_table and isinstance(error, om.AnalysisError))):
            return False
        if isinstance(error, InputError):
            return False
        if component not in self._excused:
            self._excused.add(component)
            _log.warning(
                "%s. Runs that need no output of '%s' stand, with NaN there. If the error means that the design "
                "fails, put a limit on one of those outputs, or raise om.AnalysisError.",
                str(error).rstrip("."),
                component.pathname,
            )
        return True

    def _solve_from_any_start(self, start: Floats | None, reset: Callable[[], None]) -> None:
        """The first sound run's states where `Starts` prefers them, then the last run's, then the model's guesses."""
        if self._starts.go_to_first_run():
            self._forget_slopes()
            if self._failure(None) is None:
                return
            reset()
            self._forget_slopes()
        if (error := self._failure(start)) is not None:
            reset()
            if not self._starts.go_to_guess():
                raise error
            self._forget_slopes()
            self._converge(None)

    def _failure(self, start: Floats | None) -> Exception | None:
        try:
            self._converge(start)
        except ResourceError:
            raise
        except Exception as error:
            return error
        return None

    def _forget_slopes(self) -> None:
        for solver, _ in self._settings:
            internals.forget_slopes(solver)

    def _converge(self, start: Floats | None) -> None:
        for part in self._parts:
            part.begin(start if part is self._parts[0] else None)
        try:
            flaw = self._lasting_flaw()
        finally:
            for part in self._parts:
                part.end()
        if flaw is not None and flaw.mend and self._refuses:
            raise WiringError(f"the model cannot be solved as it is wired: {flaw.mend}")
        if flaw is not None:
            raise om.AnalysisError(flaw.mend or flaw.reason)
        self._starts.note_sound_run()

    def _lasting_flaw(self) -> Flaw | None:
        """Solve again for as long as that gains something."""
        reset, least = remember(self.memory), np.inf
        settings: Settings = ()
        for _ in range(_MOST_TRIES):
            flaw = self._try(settings)
            if flaw is None or flaw.mend:
                break
            self._forget_slopes()
            if sum(part.mute_unneeded() for part in self._parts):
                reset()
            elif flaw.is_slight:
                self._refine(flaw.settings)
                return None
            elif flaw.error < 0.99 * least:
                least, settings = flaw.error, flaw.settings
            else:
                break
        return flaw

    def _refine(self, settings: Settings) -> None:
        """One more try at a run that is within its tolerances. Noise may make that worse, and then the run stands."""
        go_back = remember(vector for part in self._parts for vector in part.equations.vectors)
        try:
            if (flaw := self._try(settings)) is not None and not flaw.is_slight:
                go_back()
        except Exception:
            go_back()

    def _try(self, settings: Settings) -> Flaw | None:
        with ExitStack() as stack:
            stack.enter_context(with_options(settings))
            for part in self._parts:
                for system in part.unneeded_loops:
                    stack.enter_context(internals.giving_up_quietly(system))
                for component, names in part.muted():
                    stack.enter_context(internals.muted(component, names))
            self._system.run_solve_nonlinear()
        flaws = [flaw for part in self._parts if (flaw := part.flaw()) is not None]
        return min(flaws, key=lambda flaw: flaw.is_slight, default=None)


class _Part:
    """One problem's share of a run: the user's own, or that of the `SubmodelComp` at `path`, which sets `fed`."""

    def __init__(self, equations: Equations, path: str, fed: Collection[str]) -> None:
        self.equations, self._fed = equations, fed
        self._where = f" (in the SubmodelComp '{path}')" if path else ""
        variables, needs = equations.variables, equations.needs
        implicit = {path for path, member in needs.components.items() if isinstance(member, om.ImplicitComponent)}
        self.has_memory = bool(equations.names or equations.loops or implicit)
        if not self.has_memory:
            self._computed = self._explicit = variables.places(())
        else:
            computed = [name for names in needs.outputs_of.values() for name in names if needs.is_computed(name)]
            self._computed = variables.places(computed)
            self._explicit = variables.places(name for name in computed if owner(name) not in implicit)
        self.unneeded_loops = [
            system for system in equations.outermost if not any(is_inside(n, system.pathname) for n in needs.outputs)
        ]
        self.unneeded_components = [
            member
            for path, member in needs.components.items()
            if isinstance(member, om.ExplicitComponent) and (names := needs.outputs_of[path])
            if needs.outputs.isdisjoint(names)
        ]
        self._test = ResidualTest(equations)
        self._muted: list[str] = []

    def refuse_missing_inputs(self) -> None:
        """NaN can vanish in a comparison or a maximum, so the outputs would not always show it."""
        variables, needs = self.equations.variables, self.equations.needs
        missing = {
            variables.inputs[name]["prom_name"]: None
            for name, source in needs.source.items()
            if name in needs.inputs and variables.is_independent(source) and not variables.outputs[source]["discrete"]
            if source not in self._fed
            if np.isnan(variables.storage(source)).any() and np.isnan(variables.read(variables.feeding(name))).any()
        }
        if missing:
            names = ", ".join(f"'{name}'" for name in list(missing)[:8]) + (" and more" if len(missing) > 8 else "")
            raise WiringError(f"the model has NaN for the value of {names}{self._where}; give a number before the run")

    def begin(self, start: Floats | None) -> None:
        state = self.equations.state
        unset = self._computed[~np.isfinite(state[self._computed])]
        state[unset] = _STAND_IN
        self._unset = np.intersect1d(unset, self._explicit) if unset.size else unset
        self._tries, self._muted = Tries(start, state.copy()), []

    def flaw(self) -> Flaw | None:
        if self._unset.size and (unwritten := self._unwritten()).size:
            for name in sorted(self.equations.needs.outputs):
                if np.isin(self.equations.variables.places([name]), unwritten).any():
                    return Flaw(f"'{name}' was not computed, and has no value but NaN")
        flaw = self._test.flaw(self._tries) if self.equations.names else None
        return flaw and replace(flaw, reason=flaw.reason + self._where, mend=flaw.mend and flaw.mend + self._where)

    def mute_unneeded(self) -> bool:
        """A NaN stops a solver even in an output that nothing needs. True if there is a new one to hide from it."""
        equations = self.equations
        if not np.isfinite(equations.state[equations.at]).all():
            return False
        spoilt = [name for name in equations.spoilt_and_unneeded() if name not in self._muted]
        self._muted += spoilt
        if spoilt:
            self._tries = Tries(self._tries.start, self._tries.guess)
        return bool(spoilt)

    def muted(self) -> list[tuple[om.ExplicitComponent, list[str]]]:
        components = self.equations.needs.components
        paths = dict.fromkeys(map(owner, self._muted))
        return [(components[path], [name for name in self._muted if owner(name) == path]) for path in paths]

    def end(self) -> None:
        """No number of ours may pass for a result."""
        self.equations.state[self._unwritten()] = np.nan
        for name in self._muted:
            self.equations.variables.storage(name)[:] = np.nan

    def _unwritten(self) -> Indices:
        return self._unset[np.abs(self.equations.state[self._unset] - _STAND_IN) < 1e-12]


def _parts(
    variables: ModelVariables, system: System, wanted: Iterable[str], within: str = "", fed: Collection[str] = ()
) -> Iterator[_Part]:
    equations = Equations(variables, system, wanted)
    yield _Part(equations, within, fed)
    for path, component in equations.needs.components.items():
        if isinstance(component, om.SubmodelComp):
            problem, taken, given = internals.submodel_of(component)
            needed = [name for name, outer in given.items() if f"{path}.{outer}" in equations.needs.outputs]
            sources, set_there = (list(map(problem.model.get_source, names)) for names in (needed, taken))
            yield from _parts(ModelVariables(problem), problem.model, sources, f"{within}.{path}".strip("."), set_there)
