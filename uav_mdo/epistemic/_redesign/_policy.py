"""A policy of four offsets: its chances in closed form, its expected objective, and the search for the best one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo.epistemic._redesign._design import FARTHEST_RESULT, Design, Designer, NoDesignError
from uav_mdo.epistemic._redesign._model import CheapModel, Offset, UnitBox
from uav_mdo.surrogates import GaussianProcess

_LARGEST_OFFSET = 4.0
_NODES_IN_SEARCH, _NODES_IN_REPORT = 2, 6


class Offsets(NamedTuple):
    """In deviations of the error: the initial margin, the two ends of the pass band, and the margin of a redesign."""

    initial: float
    lower: float
    upper: float
    redesign: float

    @property
    def p_redesign(self) -> float:
        return float(ndtr(-self.lower) + ndtr(-self.upper))

    @property
    def p_negative_margin(self) -> float:
        """Exact if the margin holds every design in place, and an upper bound if not."""
        passed = max(0.0, ndtr(-self.initial) - ndtr(-self.lower))
        return float(passed + self.p_redesign * ndtr(-self.redesign))


@dataclass(frozen=True)
class Outcome:
    """What follows from one test result. `action` is "keep", "safety", "performance" or "no_solution"."""

    measured: float
    z: float
    action: str
    design: Mapping[str, Any]
    objective: float


@dataclass(frozen=True)
class Policy:
    """A design to build and test, and what to do after the test.

    Attributes
    ----------
    offsets, design, objective
        The four offsets, and the initial design with its objective.
    predicted, error_std
        The mean and deviation of the limit's output in the test, before it is made.
    pass_band
        The results, as values of that output, for which the design is kept.
    expected_objective
        The mean over the results for which a design exists; NaN if `reason` is set.
    p_redesign, p_safety, p_performance
        The chance of a redesign, and its two parts.
    p_negative_margin
        The chance that the final margin at the conservative point is below 0.
    p_no_solution
        The chance that the test calls for a redesign which no design can meet.
    after_safety, after_performance
        The mean objective after each kind of redesign.
    outcomes
        The redesigns that the means were taken over, by rising z.
    reason
        Why the policy cannot be used; empty if it can.
    """

    offsets: Offsets = field(default=Offsets(*[np.nan] * 4))
    design: Mapping[str, Any] = field(default_factory=dict)
    objective: float = np.nan
    predicted: float = np.nan
    error_std: float = np.nan
    pass_band: tuple[float, float] = (np.nan, np.nan)
    expected_objective: float = np.nan
    p_redesign: float = np.nan
    p_safety: float = np.nan
    p_performance: float = np.nan
    p_negative_margin: float = np.nan
    p_no_solution: float = np.nan
    after_safety: float = np.nan
    after_performance: float = np.nan
    outcomes: tuple[Outcome, ...] = ()
    reason: str = ""


def tail_rule(start: float, end: float, count: int) -> tuple[Floats, Floats]:
    """Gauss's rule for a standard normal variable that lies between `start` and `end`. The weights sum to 1."""
    t, weights = np.polynomial.legendre.leggauss(48)
    z = start + (end - start) * (t + 1) / 2
    basis = np.linalg.qr(np.sqrt(weights * np.exp(-z * z / 2))[:, None] * np.vander(t, count, increasing=True))[0]
    nodes, vectors = np.linalg.eigh(basis.T @ (z[:, None] * basis))
    return nodes, vectors[0] ** 2


class Planner:
    """The policies of one model, one error and one conservative point u."""

    def __init__(self, model: CheapModel, process: GaussianProcess, u: Floats, start: Floats, tolerated: float) -> None:
        self.model, self.process, self.box, self.u = model, process, UnitBox.of(model), u
        self.start, self.tolerated = start, tolerated
        self.plans: dict[Offsets, Plan] = {}  # those assessed

    def assess(self, offsets: Offsets) -> Policy:
        try:
            self.plans[offsets] = Plan(self, offsets)
            return self.plans[offsets].report()
        except NoDesignError as error:
            return Policy(offsets, p_redesign=offsets.p_redesign, reason=str(error))

    def best_offsets(self, p_redesign: float, risk: float) -> Offsets:
        """Both chances are spent in full, which leaves two variables: the share of safety, and the last offset."""
        from scipy.optimize import minimize

        if p_redesign == 0:
            return Offsets(float(-ndtri(risk)), np.inf, np.inf, 0.0)
        rarest = float(ndtr(-_LARGEST_OFFSET))
        least_share = max(rarest / p_redesign, 1 - 0.5 / p_redesign)
        least_offset = max(0.0, float(-ndtri(min(risk / p_redesign, 1.0))))
        span = np.array([1 - 2 * least_share, _LARGEST_OFFSET - least_offset])

        def offsets(angles: Floats) -> Offsets:
            # A sine keeps the search inside the bounds; a simplex that is clipped to them collapses.
            share, redesign = [least_share, least_offset] + span * np.sin(angles) ** 2
            safety = share * p_redesign
            initial = -ndtri(min(risk + safety - p_redesign * ndtr(-redesign), 0.5))
            return Offsets(*map(float, (initial, -ndtri(safety), -ndtri(p_redesign - safety), redesign)))

        first = np.array([1.2, 0.9])
        settings = {"xatol": 0.04, "fatol": np.inf, "initial_simplex": first - [[0, 0], [0.3, 0], [0, 0.3]]}
        found = minimize(lambda angles: self._merit(offsets(angles)), first, method="Nelder-Mead", options=settings)
        return offsets(found.x)

    def _merit(self, offsets: Offsets) -> float:
        """The expected objective. An unusable policy is worse than any other, and the more so the likelier it fails."""
        unusable = 1e100
        try:
            plan = Plan(self, offsets)
            if plan.p_no_solution > self.tolerated:
                return unusable * (1 + plan.p_no_solution)
            return plan.expectation(thorough=False)[0]
        except NoDesignError:
            return unusable * (3 + offsets.initial)


class Plan:
    """One policy, with its initial design solved."""

    def __init__(self, planner: Planner, offsets: Offsets) -> None:
        self.planner, self.offsets = planner, offsets
        model = planner.model
        before = Offset(planner.process, planner.box, planner.u, offsets.initial)
        initial = Designer(model, before).best(starts=[planner.start])
        if initial is None:
            raise NoDesignError(
                f"no initial design was found with a margin of {offsets.initial:.3g} deviations of the model's error; "
                "widen the bounds, lower the confidence, or run the accurate model at more points"
            )
        self.initial = initial
        self._redesigns: dict[float, Floats] = {}  # by z
        mean, self.std = before.mean_and_std(initial.x)
        self.margin = float(model.values(initial.x, planner.u)[1]) + mean
        self._designer = Designer(model, Offset(planner.process, planner.box, planner.u, offsets.redesign, initial.x))

    @cached_property
    def _worst(self) -> tuple[float, Floats]:
        return self._designer.worst_result() if np.isfinite(self.offsets.lower) else (-np.inf, self.initial.x)

    @property
    def p_no_solution(self) -> float:
        return float(ndtr(min(self._worst[0], -self.offsets.lower)))

    def final(self, z: float, *, thorough: bool = False) -> tuple[str, Design | None]:
        """The action that a result calls for, and the design that it ends with.

        A large redesign may lie in another valley than a small one, so a `thorough` search starts from both ends.
        """
        if -self.offsets.lower <= z <= self.offsets.upper:
            return "keep", self.initial
        if z < self._worst[0]:
            return "no_solution", None
        known = sorted((each for each in self._redesigns if each * z > 0), key=lambda each: abs(each - z))
        near = [self._redesigns[each] for each in known[:1]]
        designs = [self._designer.best(z, [] if thorough else near)]
        if thorough or designs[0] is None:
            designs += [self._designer.reached(z, start) for start in near or [self._worst[1]]]
        design = min(filter(None, designs), key=lambda each: each.objective, default=None)
        if design is None:
            return "no_solution", None
        if thorough:
            self._redesigns[z] = design.x
        return "safety" if z < 0 else "performance", design

    def outcome(self, z: float, *, thorough: bool = True) -> Outcome:
        model = self.planner.model
        action, design = self.final(z, thorough=thorough)
        named, objective = ({}, np.nan) if design is None else (model.named(design.x), model.sign * design.objective)
        return Outcome(model.output(self.margin + z * self.std), float(z), action, named, objective)

    def expectation(self, *, thorough: bool) -> tuple[float, list[float], list[Outcome]]:
        """The mean objective as minimised, the user's mean objective on each tail, and the redesigns solved."""
        sign, offsets = self.planner.model.sign, self.offsets
        tails = [(max(self._worst[0], -FARTHEST_RESULT), -offsets.lower), (offsets.upper, FARTHEST_RESULT)]
        chances = [ndtr(-offsets.lower) - self.p_no_solution, ndtr(-offsets.upper)]
        total, means, outcomes = (1 - offsets.p_redesign) * self.initial.objective, [np.nan, np.nan], []
        for side, (start, end) in enumerate(tails):
            if start >= end:
                continue
            results, weights = tail_rule(start, end, _NODES_IN_REPORT if thorough else _NODES_IN_SEARCH)
            solved = [self.outcome(z, thorough=thorough) for z in results]
            for lost in (each for each in solved if each.action == "no_solution"):
                raise NoDesignError(
                    f"the search for a redesign failed for a test result of {lost.measured:.6g}, though others near it "
                    "have one; look for failed runs, kinks or noise in the model"
                )
            means[side] = float(weights @ [each.objective for each in solved])
            total += chances[side] * sign * means[side]
            outcomes += solved
        return float(total / (1 - self.p_no_solution)), means, outcomes

    def report(self) -> Policy:
        model, offsets = self.planner.model, self.offsets
        expected, means, outcomes = self.expectation(thorough=True)
        reason = ""
        if self.p_no_solution > self.planner.tolerated:
            worst = model.output(self.margin + min(self._worst[0], -offsets.lower) * self.std)
            reason = (
                f"a redesign has no solution if the test ends worse than {worst:.5g}, which has a chance of "
                f"{self.p_no_solution:.3g}; widen the bounds, relax the limit, or accept it by raising p_no_solution"
            )
        ends = [model.output(self.margin + z * self.std) for z in (-offsets.lower, offsets.upper)]
        return Policy(
            offsets=offsets,
            design=model.named(self.initial.x),
            objective=model.sign * self.initial.objective,
            predicted=model.output(self.margin),
            error_std=self.std,
            pass_band=(min(ends), max(ends)),
            expected_objective=np.nan if reason else model.sign * expected,
            p_redesign=offsets.p_redesign,
            p_safety=float(ndtr(-offsets.lower)),
            p_performance=float(ndtr(-offsets.upper)),
            p_negative_margin=offsets.p_negative_margin,
            p_no_solution=self.p_no_solution,
            after_safety=means[0],
            after_performance=means[1],
            outcomes=tuple(outcomes),
            reason=reason,
        )
