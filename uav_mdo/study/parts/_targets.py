"""A study's constraints and limits as requirements of the search, and the sampling that confirms a combination.

Sampling every combination would take too long, so a target is held in three steps. The search asks that the limit hold
at a point in standard normal space that is a little nearer than the target allows: a vehicle that fails there has
missed it. One that passes meets a fixed importance sample, and is dropped if it is clearly above the target. The rest
are assessed like any design, with draws of their own.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo.analyses import assess, evaluating
from uav_mdo.evaluation import Evaluator, convert
from uav_mdo.results import interval_of, is_answer
from uav_mdo.study.parts._vehicles import Requirement, Values, Vehicles
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.record._limit_entries import limit_entry
from uav_mdo.uncertainty import AnyLimit, laws_of, leaves

_SLACKS = (0.15, 0.02)  # in the index: how much less FORM may err for a combination than for the optimum
_MOST_BIAS = 0.5
_STEPS = 4
_SAMPLES = ((1000, 3.0), (8000, 2.5), (64000, 1.5))  # each size, and the standard errors that decide at it
_OF_ONE_BRANCH = ("data:propeller:diameter", "data:propeller:pitch", "data:airframe:span", "data:battery:cells")
_ALWAYS_HELPED = ("data:margin:energy", "data:margin:landing", "data:margin:propeller_speed")
_COSTS = ("data:weight:", "data:mission:energy", "data:mission:flight_time", "data:wing:span", "data:wing:area")
_OF_THE_WING = ("data:margin:stall", "data:margin:gust")
# A lighter vehicle has a smaller wing, with less room for rotors and more load from a gust, and asks for less thrust.
_HURT_BY_LESS_MASS = (":rotor_clearance", ":gust", ":inflow", ":stall", ":mass_closure")


Point = dict[str, tuple[Any, Any]]  # by random input, a factor and an offset on its nominal value


def rests_on_mass(plan: Plan) -> bool:
    """Whether no limit is on a drive's rating, so that a heavier controller is never the safer one."""
    return {leaf.output for limit in plan.design_limits for leaf in leaves(limit)} <= {*_ALWAYS_HELPED, *_OF_THE_WING}


class Targets:
    """It sets the requirements of `vehicles`."""

    def __init__(self, plan: Plan, vehicles: Vehicles, estimates: Mapping[str, Any], *, is_drive_real: bool) -> None:
        """`estimates` are the continuous design's `limits` in results.json."""
        self._plan, self._vehicles, self._is_drive_real = plan, vehicles, is_drive_real
        self._cov = plan.study.verify_cov or 0.02
        self._samples: dict[str, tuple[Point, Floats]] = {}
        self._estimates, self._slack = estimates, _SLACKS[0]
        self._set_requirements()

    def tighten(self) -> bool:
        """Screen nearer the targets, unless that has been done."""
        if self._slack == _SLACKS[1]:
            return False
        self._slack = _SLACKS[1]
        self._set_requirements()
        return True

    def _set_requirements(self) -> None:
        plan, vehicles, estimates = self._plan, self._vehicles, self._estimates
        own = [name for name in vehicles.sizing.outputs if name.startswith("data:constraint:")]
        vehicles.requirements = [side for name in own for side in self._sides(name, 0.0, None, None)]
        for name, bounds in plan.constraints.items():
            lower, upper = (_number(bounds.get("equals", bounds.get(side))) for side in ("lower", "upper"))
            vehicles.requirements += self._sides(name, lower, upper, None)
        for limit in plan.design_limits:
            for point in self._probable_points(limit, estimates.get(limit.name, {})):
                vehicles.requirements += self._at(limit, point)

    @property
    def favours_better_parts(self) -> bool:
        """Whether the study asks for nothing, such as a least mass, that a worse part would help."""
        return all(each.prunes or each.output.endswith(_HURT_BY_LESS_MASS) for each in self._vehicles.requirements)

    def may_meet(self, sized: Values) -> bool:
        """Whether the importance samples leave the vehicle a chance of every target."""
        limits = [limit for limit in self._plan.design_limits if limit.name in self._samples]
        return all(self._may_meet(limit, sized) for limit in limits)

    def confirm(self, sized: Values) -> dict[str, Any] | None:
        """Each limit's entry for results.json, by sampling the fixed vehicle; None if one misses its target."""
        plan, study, entries = self._plan, self._plan.study, {}
        flown = plan.models.flown.variables.units()
        drawn = {name: law.units or flown[name] for name, law in plan.random.items()}
        settings: dict[str, Any] = {"max_calls": study.verify_max_calls, "capacity": study.capacity, "seed": study.seed}
        settings |= {"method": study.verify_method or "auto", "cov": self._cov}
        for limit in plan.design_limits if plan.random else ():
            estimate = assess(plan.models.flown.make, plan.random, limit, inputs=self._inputs(sized), **settings)
            entries[limit.name] = entry = limit_entry(estimate, limit, drawn, flown)
            if not (is_answer(entry) and self._held_to_target(entry) <= entry["target_pf"]):
                return None
        return entries

    def _held_to_target(self, entry: Mapping[str, Any]) -> float:
        if not entry["pf"] or not entry["cov"]:
            return (interval_of(entry) or (0, entry["pf"]))[1]
        return self._upper_bound(entry["pf"], entry["cov"])

    def _upper_bound(self, pf: float, cov: float) -> Any:
        """At the study's confidence; with none, the estimate itself."""
        return pf * np.exp(special.ndtri(self._plan.study.verify_confidence or 0.5) * cov)

    def _may_meet(self, limit: AnyLimit, sized: Values) -> bool:
        draws, weights = self._samples[limit.name]
        for size, errors in _SAMPLES:
            some: Point = {name: (np.resize(a, size), np.resize(b, size)) for name, (a, b) in draws.items()}
            sides = self._at(limit, some)
            flown = self._vehicles.flight.run(sized | _moved(some, sized), [n for side in sides for n in side.names])
            failed = weights[:size] * ~np.all([np.broadcast_to(side.is_met(flown), size) for side in sides], axis=0)
            excess = self._upper_bound(failed.mean(), self._cov) - limit.pf
            if abs(excess) > errors * failed.std() / np.sqrt(size):
                return bool(excess < 0)
        return True

    def _inputs(self, sized: Values) -> dict[str, Floats]:
        """Those of the flight. A distribution with a mean of its own sets its input itself."""
        fixed = {name for name, law in self._plan.random.items() if law.mean is not None}
        return {name: np.ravel(sized[name]) for name in self._vehicles.flight.inputs if name not in fixed}

    def _probable_points(self, limit: AnyLimit, found: Mapping[str, Any]) -> list[Point]:
        """One for each of the limit's margins, by the mean value method. The limit's sample is drawn round them."""
        plan, optimum = self._plan, self._vehicles.optimum
        worst = {
            name: (0.0, convert(each["value"], each["units"], plan.models.flown.variables[name].units))
            for name, each in found.get("worst_case", {}).items()
        }
        if not laws_of(plan.random):
            return [worst]
        bias = found["form_beta"] - found["beta"] if found.get("form_beta") and found.get("beta") else 0.0
        bias = np.clip(bias, -_MOST_BIAS, _MOST_BIAS)
        radius = max(limit.beta + bias - self._slack, 0.0)
        with evaluating(plan.models.flown.make, plan.random, [limit], inputs=self._inputs(optimum)) as evaluator:
            centres = np.array([_lowest(evaluator, column, radius) for column in range(evaluator.columns.size)])
            size = _SAMPLES[-1][0]
            u = np.random.default_rng([plan.study.seed, 1]).standard_normal((size, evaluator.dimension))
            u += centres[np.arange(size) % len(centres)]
            weights = 1 / np.exp(u @ centres.T - (centres**2).sum(axis=1) / 2).mean(axis=1)
            self._samples[limit.name] = self._point(evaluator, u) | worst, weights
            return [self._point(evaluator, centre) | worst for centre in centres if radius]

    def _point(self, evaluator: Evaluator, u: Floats) -> Point:
        """A distribution moves with its input, which may be a figure of a part."""
        point: Point = {}
        for (name, law), value in zip(evaluator.laws.items(), evaluator.map.to_physical(u).T, strict=True):
            units, centre = self._plan.models.flown.variables[name].units, self._vehicles.optimum[name]
            value = convert(value, law.units or units, units)
            if law.mean is not None:
                point[name] = 0.0, value
            else:
                point[name] = (value / centre, 0.0) if law.scatter_measure == "cov" else (1.0, value - centre)
        return point

    def _at(self, limit: AnyLimit, point: Point) -> list[Requirement]:
        sides = (self._sides(leaf.output, _number(leaf.lower), _number(leaf.upper), point) for leaf in leaves(limit))
        return [side for of_leaf in sides for side in of_leaf]

    def _sides(self, output: str, lower: Any, upper: Any, point: Point | None) -> Iterator[Requirement]:
        """A sized motor or controller grows with the need, so only a real one's margin is sure to fall with it."""
        output, moved = _declared(output), None if point is None else partial(_moved, point)
        is_helped = output in _ALWAYS_HELPED or output.startswith("data:constraint:")
        is_helped |= self._is_drive_real and output.startswith("data:margin:")
        for side, bound, prunes in (("lower", lower, is_helped), ("upper", upper, output.startswith(_COSTS))):
            if bound is not None:
                prunes = (prunes or output in _OF_ONE_BRANCH) and not isinstance(bound, str)
                prunes &= not output.endswith(_HURT_BY_LESS_MASS)
                yield Requirement(output, **{side: bound}, prunes=prunes, point=moved)


def _lowest(evaluator: Evaluator, column: int, radius: float) -> Floats:
    """About where a margin is least on a sphere. Any point of the sphere would be a safe one to test."""
    u = np.zeros(evaluator.dimension)
    for _ in range(_STEPS):
        gradient = evaluator.gradient(u)[column]
        if not 0 < (length := np.linalg.norm(gradient)) < np.inf:
            break
        u = -radius * gradient / length
    return u


def _declared(name: str) -> str:
    return name.replace("data:flight:", "data:")


def _number(bound: Any) -> float | str | None:
    return _declared(bound) if isinstance(bound, str) else None if bound is None else np.ravel(bound).item()


def _moved(point: Point, values: Values) -> Values:
    return {name: values[name] * factor + offset for name, (factor, offset) in point.items()}
