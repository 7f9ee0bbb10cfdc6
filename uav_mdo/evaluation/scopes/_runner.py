"""A draw that only part of a model sees, or in which design variables are solved again."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo._errors import ResourceError
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside
from uav_mdo.evaluation.scopes._chain import Chain
from uav_mdo.evaluation.scopes._linear import LinearSystem
from uav_mdo.evaluation.scopes._newton import Newton, NoRootError
from uav_mdo.evaluation.scopes._scope import ModelScope
from uav_mdo.evaluation.scopes._step import Step
from uav_mdo.evaluation.scopes._unknowns import Unknowns

_DIFFERENCE = 1e-6


class ScopeRunner(ProblemRunner):
    """The steps of a `Chain`, run in place, with one Newton solve round them if they leave anything open.

    Its inputs are all the values that the steps take from elsewhere, held outputs too. They have their old values
    again after a run, so that the rest of the model stays as it is. A design variable that is solved for is an input
    only as the start of that solve, which keeps every draw on the branch of the nominal design.
    """

    def __init__(
        self,
        variables: ModelVariables,
        scope: ModelScope,
        drawn: Iterable[str],
        outputs: Iterable[str],
        chain: Chain | None = None,
    ) -> None:
        drawn, outputs = tuple(drawn), tuple(outputs)
        self.scope, self.chain = scope, chain or Chain(variables, scope, drawn, outputs)
        super().__init__(variables, self.chain.given, outputs)
        self.path, self.rebuild = scope.key, partial(ScopeRunner, scope=scope, drawn=drawn, outputs=outputs)
        chain, self._unknowns = self.chain, Unknowns(variables, scope, self.chain)
        taken = [source for path in chain.components for source in chain.sources[path]]
        equalities = [each.variable.source for each in scope.equalities.values()]
        needed: dict[str | None, list[str]] = {}
        for source in dict.fromkeys([*outputs, *equalities, *taken]):
            if not variables.outputs[source]["discrete"]:
                needed.setdefault(chain.step_of(source), []).append(source)
        self._steps = {path: Step(variables, chain.systems[path], needed.get(path, ())) for path in chain.steps}
        held = dict.fromkeys(variable.source for variable in scope.held.values())
        self._held_by = {path: [source for source in held if owner(source) == path] for path in chain.steps}
        self._has_memory |= self._unknowns.size > 0
        self._vectors = [vector.asarray() for vector in variables.problem.model.get_nonlinear_vectors()[:2]]
        self._linear: LinearSystem | None = None
        self._newton = Newton(self._residuals_at, self._inverse_at, self._unknowns.groups, self._unknowns.typical)
        if not (scope.solved or chain.unsolved):  # the first step is then one of Gauss-Seidel, which needs no slopes
            self._newton.first_inverse = -np.eye(self._unknowns.size)
        self._slopes_have_served = self._use_differences = False
        self._first_root: Floats | None = None  # the last run may have left its loops far out
        self._error_at_start: Exception | None = None
        stricter = chain.by_residuals()
        self._ways = [self, *([ScopeRunner(variables, scope, drawn, outputs, stricter)] if stricter else [])]
        self._has_memory |= stricter is not None

    def run(self, point: Floats) -> Floats:
        """Whichever way last gave a sound run is tried first."""
        try:
            return self._ways[0]._run(point)
        except om.AnalysisError:
            if len(self._ways) > 1:
                with suppress(om.AnalysisError):
                    outputs = self._ways[1]._run(point)
                    self._ways.reverse()
                    return outputs
            raise

    def jacobian(self) -> Floats:
        return self._ways[0]._jacobian()

    def _run(self, point: Floats) -> Floats:
        self._point, before = point.copy(), self._state.copy() if self._has_memory else None
        try:
            with self._inputs_at(point), np.errstate(all="ignore"):
                self._solve_unknowns() if self._unknowns.size else self._sweep()
                outputs, self._solved_inputs = self.outputs.read(), self.inputs.read()
        except BaseException:
            if before is not None:
                self._state[:] = before
            raise
        self._left = [vector.copy() for vector in self._vectors]
        return outputs

    def _jacobian(self) -> Floats:
        if not all(np.array_equal(*pair, equal_nan=True) for pair in zip(self._left, self._vectors, strict=True)):
            self._run(self._point)  # another runner has used the model since
        with self._inputs_at(self._solved_inputs):
            return self._linear_system().jacobian(self.outputs)

    def can_run_alone(self, path: str) -> bool:
        """Whether running this system by itself, after a draw, gives what another draw would."""
        way = max(self._ways, key=lambda each: len(each.chain.unsolved))
        chain, open_sources = way.chain, {source for source, _ in way._unknowns.parts}
        residuals = [*open_sources, *(each.variable.source for each in self.scope.equalities.values())]
        tied = chain.upstream(residuals) | {owner(variable.source) for variable in self.scope.held.values()}
        tied |= {each for each in chain.components if open_sources.intersection(chain.sources[each])}
        return not any(each == path or is_inside(each, path) for each in tied)

    @contextmanager
    def _inputs_at(self, values: Floats) -> Iterator[None]:
        kept = self.inputs.read()
        try:
            self.inputs.write(values)
            yield
        finally:
            self.inputs.write(kept)

    def _linear_system(self) -> LinearSystem:
        if self._linear is None:
            self._linear = LinearSystem(self.variables, self.scope, self.chain, self._unknowns, self.inputs)
        return self._linear

    def _sweep(self) -> None:
        for path, step in self._steps.items():
            if path in self.chain.unsolved:
                step.find_residuals()
            else:
                step.solve()
            for source in filter(self.inputs.slices.__contains__, self._held_by[path]):
                fixed = self._unknowns.fixed[source]
                self.variables.storage(source)[fixed] = self._point[self.inputs.slices[source]][fixed]

    def _residuals_at(self, values: Floats) -> Floats:
        unknowns = self._unknowns
        unknowns.write(values)
        try:
            self._sweep()
        except ResourceError:
            raise
        except Exception as error:  # at a trial point of ours
            if np.array_equal(values, self._start):
                self._error_at_start = error
            return np.full(values.size, np.nan)
        residuals = unknowns.read() - values
        misses = [np.ravel(self.variables.read(each.variable)) - each.equals for each in self.scope.equalities.values()]
        residuals[: unknowns.designed] = np.concatenate([[], *misses])
        for (source, indices), places in zip(unknowns.parts, unknowns.places, strict=True):
            if source in unknowns.states:
                residuals[places] = self._steps[owner(source)].residuals(source)[indices]
        return residuals

    def _inverse_at(self, values: Floats, residuals: Floats) -> Floats | None:
        if self.has_derivatives and not self._use_differences:
            try:
                inverse, self._took_slopes = self._linear_system().inverse(), True
                return inverse
            except ResourceError:
                raise
            except Exception:  # the model's partials are singular here, or cannot be computed
                pass
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(self._differences(values, residuals)).astype(float)
            return inverse if np.isfinite(inverse).all() else None
        return None

    def _differences(self, values: Floats, residuals: Floats) -> Floats:
        columns = []
        for step in np.diag(_DIFFERENCE * (np.abs(values) + 1e-2 * self._unknowns.typical)):
            change = self._residuals_at(values + step) - residuals
            if not np.isfinite(change).all():
                change = residuals - self._residuals_at(values - step)
            columns.append(change / step.sum())
        self._residuals_at(values)
        return np.transpose(columns)

    def _solve_unknowns(self) -> None:
        """The model's partials may be missing or wrong, so until they have found a root, differences get a try too."""
        start = self._start = np.nan_to_num(self._unknowns.read(), nan=1.0)
        self._error_at_start, self._took_slopes = None, False
        is_designed = np.arange(start.size) < self._unknowns.designed
        cold = start if self._first_root is None else np.where(is_designed, start, self._first_root)
        # A state may have other roots, to which the first step from a draw near a fold would leap.
        first, second = (cold, start) if self._unknowns.states else (start, cold)
        if self._find_root(first) or (not np.array_equal(first, second) and self._find_root(second)):
            self._slopes_have_served |= self._took_slopes
            self._first_root = self._unknowns.read() if self._first_root is None else self._first_root
            return
        if self.has_derivatives and not (self._slopes_have_served or self._use_differences):
            self._newton.first_inverse, self._use_differences = None, True
            if self._find_root(start):
                return
            self._use_differences = False
        raise self._error_at_start or om.AnalysisError(self._why_unsolved())

    def _find_root(self, start: Floats) -> bool:
        for first in self._starts(start):
            try:
                self._solve_from(first)
            except NoRootError as error:
                if error.at_start:
                    continue
                return False
            return True
        return False

    def _starts(self, start: Floats) -> Iterator[Floats]:
        """Others are needed only if the model fails or is flat at the nominal values."""
        yield start
        unknowns, reach = self._unknowns, np.maximum(np.abs(start), self._unknowns.typical)
        designed = np.arange(unknowns.size) < unknowns.designed
        for share in (0.1, 0.5, 0.9) if unknowns.designed else ():
            for end, sign in ((unknowns.upper, 1), (unknowns.lower, -1)):
                yield start + designed * share * np.where(np.isfinite(end), end - start, sign * reach)

    def _solve_from(self, start: Floats) -> None:
        """A design variable's bounds hold at nominal values. In a draw they only choose among the roots."""
        unknowns, newton = self._unknowns, self._newton
        designed = np.arange(unknowns.size) < unknowns.designed
        lower, upper = np.where(designed, -np.inf, unknowns.lower), np.where(designed, np.inf, unknowns.upper)
        is_bounded = not (np.array_equal(lower, unknowns.lower) and np.array_equal(upper, unknowns.upper))
        try:
            root = newton.solve(start, lower, upper)
        except NoRootError as error:
            if error.at_start or not is_bounded:
                raise
            newton.solve(start, unknowns.lower, unknowns.upper)
            return
        slack = 1e-8 * (np.abs(root) + unknowns.typical)
        if ((unknowns.lower - slack <= root) & (root <= unknowns.upper + slack)).all():
            return
        inverses = [each for each in (newton.first_inverse, newton.last_inverse) if each is not None]
        with suppress(NoRootError):
            newton.solve(start, unknowns.lower, unknowns.upper)
            return
        if len({np.linalg.slogdet(each)[0] for each in inverses}) > 1:  # beyond a fold, such as a stall
            raise NoRootError
        self._residuals_at(root)

    def _why_unsolved(self) -> str:
        scope, names = self.scope, self.variables.outputs
        if scope.solved:
            solved, equalities = (", ".join(f"'{name}'" for name in each) for each in (scope.solved, scope.equalities))
            return f"solve_for found no value of {solved} that meets {equalities}"
        loop = ", ".join(f"'{names[source]['prom_name']}'" for source, _ in self._unknowns.parts[:4])
        return f"the loop through {loop} did not converge"
