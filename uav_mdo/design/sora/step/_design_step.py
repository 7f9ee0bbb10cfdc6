"""One deterministic optimisation. SLSQP's own verdict is never taken on trust."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora.step._bundle import BundleRun, has_kink
from uav_mdo.design.sora.step._optimality import Curvature, KKTBalance, balance
from uav_mdo.design.sora.step._slsqp import FIRST_STEP, SLSQPRun
from uav_mdo.design.sora.step._subproblem import FEASIBLE, Box, Linearized, Subproblem, linearize, violations

_ROUNDS = 20
_BUNDLE_RUNS = 2
_ROUNDS_BEFORE_BUNDLE = 5
BALANCED = 1e-4  # the part of the objective's slope that an optimum may leave unbalanced
_SWAMPED = 0.1  # the part of it that noise may hide
_MOST_NOISE = 3e-3  # of the objective
_ROUGH = 0.1  # the part of its first violation that a rough step may leave
_NEARLY_THERE = 1e-4
_FAR_OUTSIDE = 0.1
_FLAT = 0.02
_TRIES_FOR_A_RUN = 64
_TRIES_FOR_FEASIBILITY = 4


@dataclass(frozen=True)
class Step:
    """`tolerances` are the violations that count as none. If infeasible, `balance` is that of the least violation."""

    status: Literal["optimal", "rough", "infeasible", "not_converged", "swamped"]
    at: Linearized
    balance: KKTBalance
    tolerances: Floats
    branches: dict[int, list[Floats]] | None = None  # those of a `KinkOptimum`


class DesignStep:
    def __init__(self, problem: Subproblem, box: Box, curvature: Curvature, tolerance: float = BALANCED) -> None:
        self._problem, self._box, self._curvature, self._tolerance = problem, box, curvature, tolerance
        self._looser = max(1.0, tolerance / BALANCED)  # the user's tolerance loosens every test alike
        self._visited: list[Linearized] = []
        self._rough = 0.0
        self._met_kink, self._bundle_runs = curvature.is_kinked, _BUNDLE_RUNS

    def with_no_kinks(self) -> "DesignStep":
        """Beside a pole the gradients turn as fast as on a kink, and cutting planes would only waste runs."""
        self._met_kink, self._bundle_runs = False, 0
        return self

    def take(
        self, start: Floats, *, rough: bool = False, restore_first: bool = False, search_box: bool = False
    ) -> Step | None:
        """The optimum reached from `start`; None if the model runs nowhere.

        A `rough` step may stop early, for a problem that is about to change. With `search_box`, other starts are
        tried before the step is called infeasible.
        """
        here = self._first_that_runs(start)
        if here is None:
            return None
        self._curvature.steepest = max(self._curvature.steepest, self._box.steepness(here))
        if not here.gradient.any():  # a saddle or a summit looks like an optimum
            here = min(here, self._nearby(here), key=lambda point: point.objective)
        if restore_first and not self._met_kink:
            here = self._restore(here)
            step = self._solve(here) if self._is_feasible(here) or self._met_kink else self._infeasible(here)
        elif rough and not self._met_kink and self._distance_outside(here) > _NEARLY_THERE:
            step = self._rough_step(here)
        else:
            step = self._solve(here)
        if step.status == "infeasible" and (search_box or self._is_on_plateau(step)):
            for design in self._box.spread(_TRIES_FOR_FEASIBILITY):
                other = linearize(self._problem, design)
                if other.is_finite and self._is_feasible(other := self._restore(other)):
                    step = self._solve(other)
                    break
        if step.status == "optimal" and (noise := self._noise(step.at)):
            size = max(abs(step.at.objective), 0.05 * self._steepness_near(step.at))
            step = replace(step, status="swamped") if noise > _MOST_NOISE * size else step
        self._curvature.is_kinked = self._met_kink and step.branches is not None
        return step

    def _is_on_plateau(self, step: Step) -> bool:
        """A missed row that has saturated shows no way back."""
        missed = violations(step.at.rows, self._problem.equality) > step.tolerances
        return not step.at.jacobian[missed].any(axis=1).all()

    def _first_that_runs(self, start: Floats) -> Linearized | None:
        if (point := linearize(self._problem, start)).is_finite:
            return point
        others = self._box.spread(_TRIES_FOR_A_RUN)
        distances = np.linalg.norm((others - start) / self._box.scale(start), axis=1)
        points = (linearize(self._problem, design) for design in (self._box.start, *others[np.argsort(distances)]))
        return next((point for point in points if point.is_finite), None)

    def _row_scales(self, point: Linearized) -> Floats:
        return point.row_scales(self._box.scale(point.design))

    def _tolerances(self, point: Linearized) -> Floats:
        return np.maximum(self._looser * FEASIBLE * self._row_scales(point), 3 * point.noise.rows)

    def _distance_outside(self, point: Linearized) -> float:
        return float((violations(point.rows, self._problem.equality) / self._row_scales(point)).max(initial=0))

    def _is_feasible(self, point: Linearized) -> bool:
        return bool((violations(point.rows, self._problem.equality) <= self._tolerances(point)).all())

    def _noise(self, point: Linearized) -> float:
        """In the objective, and in what the rows cost it."""
        if not np.any(point.noise.rows):
            return point.noise.objective
        return point.noise.in_lagrangian(balance([point], self._problem.equality, self._box).multipliers)

    def _rough_step(self, here: Linearized) -> Step:
        """From far outside, the shortest way in comes first: there, the objective would pull SLSQP to a corner."""
        self._rough = _ROUGH * min(self._distance_outside(here), _FAR_OUTSIDE)
        run = SLSQPRun(self._problem, self._box, here, lambda point: self._distance_outside(point) <= _FAR_OUTSIDE)
        if self._distance_outside(here) > _FAR_OUTSIDE:
            run.restore()
        best, step = min(run.path, key=run.violation), None
        if self._distance_outside(best) <= _FAR_OUTSIDE:
            nearer, step = self._run(best, 3 * _FAR_OUTSIDE, self._box.steepness(best) or 1.0)
            best = min(nearer.path, key=run.violation)
        self._rough = 0.0
        if step is None and run.violation(best) < 0.2 * run.violation(here):
            return Step("rough", best, balance([best], self._problem.equality, self._box), self._tolerances(best))
        return step or self._solve(best)

    def _solve(self, here: Linearized) -> Step:
        """SLSQP is started afresh, scaled at the best design so far, until that design passes the test."""
        if step := self._accepted(here):
            return step
        reach, steepest = np.inf, 0.0
        for number in range(_ROUNDS):
            if (self._met_kink or number == _ROUNDS_BEFORE_BUNDLE) and (step := self._across_kinks(here)):
                return step
            steepest = max(steepest, self._box.steepness(here))
            run, step = self._run(here, reach, max(self._box.steepness(here), 1e-4 * steepest) or 1.0)
            if step is not None:
                return step
            self._curvature.forget()
            if self._met_kink and (step := self._across_kinks(run.path[-1])):
                return step
            best = self._best_after(run)
            if not self._is_feasible(best):
                return (self._across_kinks(best) if self._met_kink else None) or self._infeasible(best)
            gain = here.objective - best.objective if self._is_feasible(here) else np.inf
            if gain <= 1e-9 * max(abs(best.objective), self._box.steepness(best)) + 3 * self._noise(best):
                # Stalled: on a kink, in noise, or where the objective's own gradient vanishes.
                if reach >= 0.25:  # begun at such an optimum, it has seen no slope to judge by
                    self._visited.append(self._nearby(best))
                    steepest = max(steepest, self._box.steepness(self._visited[-1]))
                if step := self._optimal_when_stalled(best, steepest, reach):
                    return step
                if reach < 1e-3:
                    break
            if best is not run.path[-1] or gain <= 0 or run.met_failed_run:
                reach = min(reach, 1.0) / 4
            here = best
        return self._across_kinks(here) or Step(
            "not_converged", here, balance([here], self._problem.equality, self._box), self._tolerances(here)
        )

    def _optimal_when_stalled(self, best: Linearized, steepest: float, reach: float) -> Step | None:
        allowed = max(max(1e-2, self._tolerance) * self._box.steepness(best), 1e-5 * steepest)
        if reach < 0.1:  # short steps gain nothing either, so what is left of the slope is its own error
            allowed = max(allowed, min(3e-2 * self._steepness_near(best), 1e-2 * abs(best.objective)))
        return self._optimal(best, allowed) or self._optimal_within_noise(best)

    def _across_kinks(self, here: Linearized) -> Step | None:
        self._met_kink = False
        if not self._bundle_runs:
            return None
        self._bundle_runs -= 1
        found = BundleRun(self._problem, self._box, here, self._is_feasible).minimize()
        if found is None:
            return None
        self._met_kink = found.is_on_kink
        return Step("optimal", found.at, found.balance, self._tolerances(found.at), found.branches)

    def _note(self, point: Linearized) -> None:
        steepest = self._curvature.steepest = max(self._curvature.steepest, self._box.steepness(point))
        self._met_kink |= bool(self._bundle_runs) and has_kink(point, self._visited[-6:], self._box, steepest)
        self._visited.append(point)

    def _best_after(self, run: SLSQPRun) -> Linearized:
        """The best feasible design that a run leads to, restored if need be; or else the one of least violation."""
        start, best = run.path[0], self._best_feasible(run.path)
        if best is not None and not (best is start and run.path[-1].objective < start.objective + self._noise(start)):
            return best
        restored = self._restore(min(run.path[1:] or run.path, key=run.violation))
        if best is None and len(run.path) > 1 and not self._is_feasible(restored):
            restored = min(restored, self._restore(start), key=run.violation)
        return self._best_feasible([start, restored]) or restored

    def _nearby(self, point: Linearized) -> Linearized:
        """A point some way into the box; the same one if the model fails there."""
        box = self._box
        inwards = np.where(box.upper - point.design >= point.design - box.lower, 0.2, -0.2)
        other = linearize(
            self._problem, np.clip(point.design + inwards * box.scale(point.design), box.lower, box.upper)
        )
        return other if other.is_finite else point

    def _run(self, here: Linearized, reach: float, steepness: float) -> tuple[SLSQPRun, Step | None]:
        scale, objective_scale = self._box.scale(here.design), steepness / FIRST_STEP
        accepted: list[Step] = []

        def is_enough(point: Linearized) -> bool:
            self._note(point)
            accepted.extend(filter(None, [self._accepted(point)]))
            return bool(accepted) or self._met_kink

        axes = self._curvature.axes(scale, objective_scale)
        run = SLSQPRun(
            self._problem, self._box, here, is_enough, objective_scale=objective_scale, reach=reach, axes=axes
        )
        run.minimize()
        if accepted:
            self._curvature.learn(run.path, accepted[0].balance.multipliers, scale, objective_scale)
        return run, accepted[0] if accepted else None

    def _restore(self, here: Linearized) -> Linearized:
        """The design of least violation that is reached from here."""
        for _ in range(_ROUNDS):
            if self._ends_restoration(here):
                break
            run = SLSQPRun(self._problem, self._box, here, self._ends_restoration)
            run.restore()
            for point in run.path[1:]:
                self._note(point)
            before, here = run.violation(here), min(run.path, key=run.violation)
            if run.violation(here) > 0.9 * before:
                break
        return here

    def _ends_restoration(self, point: Linearized) -> bool:
        """Feasible; or so flat that a move of a whole scale would take hardly anything off the violation."""
        return self._is_feasible(point) or self._infeasible(point).balance.residual <= _FLAT * self._distance_outside(
            point
        )

    def _best_feasible(self, points: list[Linearized]) -> Linearized | None:
        """The last point wins unless it is clearly worse, since it meets the rows best."""
        feasible = [point for point in points if self._is_feasible(point)]
        best = min(feasible, key=lambda point: point.objective, default=None)
        if best is not None and feasible[-1].objective <= best.objective + 1e-6 * self._box.steepness(
            best
        ) + 3 * self._noise(best):
            return feasible[-1]
        return best

    def _accepted(self, point: Linearized) -> Step | None:
        outside, steepness = self._distance_outside(point), self._box.steepness(point)
        is_clear = (-point.rows <= self._looser * self._problem.shortfalls + 3 * point.noise.rows).all()
        if is_clear and self._is_feasible(point):
            allowed = self._tolerance * (self._steepness_near(point) if self._looser > 1 else steepness)
            blur = self._blur(point, 1)
            if 0 < blur <= _SWAMPED * self._steepness_near(point):
                allowed = max(allowed, blur)
            if step := self._optimal(point, allowed):
                return step
        if self._rough and outside <= self._rough:
            found = balance([point], self._problem.equality, self._box, within=self._rough)
            if found.residual <= 10 * self._rough * steepness:
                return Step("rough", point, found, self._tolerances(point))
        return None

    def _blur(self, point: Linearized, margin: float) -> float:
        """The unbalanced slope that noise explains: it is in the differences, or its gain is lost in the values."""
        noise = margin * self._noise(point)
        if not noise:
            return 0.0
        in_slopes = 2 * noise * point.noise.gain(self._box.scale(point.design) * self._box.is_free(point))
        return max(in_slopes, (margin**2 * noise * self._steepness_near(point)) ** 0.5)

    def _steepness_near(self, point: Linearized) -> float:
        """Where the objective's own gradient vanishes, that a little way off says how sharply it curves."""
        scale = self._box.scale(point.design)
        near = (other for other in self._visited[-50:] if np.abs((other.design - point.design) / scale).max() < 0.3)
        return max(map(self._box.steepness, (point, *near)))

    def _optimal_within_noise(self, point: Linearized) -> Step | None:
        """For a point that SLSQP cannot better. The noise, from a dozen runs, may be thrice what was measured."""
        if not self._noise(point):
            return None
        step = self._optimal(point, self._blur(point, 3))
        if step is None or self._blur(point, 1) > _SWAMPED * self._steepness_near(point):
            self._visited.append(self._nearby(point))
            step = self._optimal(point, self._blur(point, 3))
        blur, steepness = self._blur(point, 1), self._steepness_near(point)
        is_swamped = blur**2 > _SWAMPED**2 * steepness * max(steepness, abs(point.objective))
        return replace(step, status="swamped") if step and is_swamped else step

    def _optimal(self, point: Linearized, allowed: float) -> Step | None:
        scale = self._box.scale(point.design)
        close = [
            other for other in self._visited[-50:] if 0 < np.abs((other.design - point.design) / scale).max() < 3e-5
        ]
        for points in ([point], [point, *close]) if close else ([point],):
            found = balance(points, self._problem.equality, self._box, within=10 * self._looser * FEASIBLE)
            if found.residual <= allowed:
                return Step("optimal", point, found, self._tolerances(point))
        return None

    def _infeasible(self, point: Linearized) -> Step:
        tolerances, scales, equality = self._tolerances(point), self._row_scales(point), self._problem.equality
        missed = violations(point.rows, equality) > tolerances
        gradient = (np.sign(point.rows) * missed / scales) @ point.jacobian
        others = replace(point, gradient=gradient, rows=np.where(missed, scales, point.rows))
        return Step("infeasible", point, balance([others], equality & ~missed, self._box, within=1e-4), tolerances)
