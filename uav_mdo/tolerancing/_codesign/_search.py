"""The cheapest tolerances for each budget of rework, on one fixed sample that is scaled to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.tolerancing._basis import allowed_exceedance
from uav_mdo.tolerancing._codesign._lot import Lot
from uav_mdo.tolerancing._codesign._options import FORMULATIONS, CodesignOptions, Inspection, Tolerance

_SCAN = np.linspace(1, 0, 5)
_PRECISION = 2e-4  # of a tolerance, relative
_MOST_FOR_CORNERS = 4
_LOTS_KEPT = 24


@dataclass(frozen=True)
class CodesignPoint:
    """One choice of tolerances and acceptance limit.

    Attributes
    ----------
    budget
        The rework rate allowed; None in the two formulations that have none.
    tolerances, acceptance
        The half-widths by name, and the acceptance limit, infinite with no inspection.
    part_cost
        The weighted share of untightened parts that fall outside their tolerance.
    rework_rate
        The share of assemblies that fail the inspection.
    exceedance, exceedance_error
        The chance that a unit is worse than the sizing assumed, which is no probability of failure; and its standard
        error, taken as that of independent draws.
    failed_runs
        Units at this point whose run failed. They count as conforming and exceeding.
    reason
        Why no choice meets the constraints, in which case the numbers are NaN; empty if one does.
    """

    budget: float | None
    tolerances: Mapping[str, float] = field(default_factory=dict)
    acceptance: float = np.nan
    part_cost: float = np.nan
    rework_rate: float = np.nan
    exceedance: float = np.nan
    exceedance_error: float = np.nan
    failed_runs: int = 0
    reason: str = ""


def check_inspection(inspection: Inspection | None, formulation: str) -> None:
    label = f"formulation '{formulation}'"
    if inspection is None:
        if formulation != "widest_tolerance":
            raise InputError(f"{label} needs an inspection; give one, or choose 'widest_tolerance'")
    elif FORMULATIONS[formulation].moves_acceptance:
        if inspection.lower is None:
            raise InputError(f"{label} chooses the acceptance limit; give the inspection lower and upper")
    elif inspection.value is None:
        raise InputError(f"{label} holds the acceptance limit fixed; give the inspection a value")


class Codesigner:
    """`make` runs one lot at an array of half-widths. They are searched by their logarithms, scaled from 0 to 1."""

    def __init__(
        self,
        make: Callable[[Floats], Lot],
        tolerances: Mapping[str, Tolerance],
        inspection: Inspection | None,
        options: CodesignOptions,
    ) -> None:
        self._tolerances, self._options = tolerances, options
        self._formulation, self._allowed = FORMULATIONS[options.formulation], allowed_exceedance(options.basis)
        table = np.array([(each.lower, each.upper, each.original_std, each.weight) for each in tolerances.values()])
        self._lower, self._upper, self._original, self._weights = table.T.astype(float)
        self._lots = lru_cache(_LOTS_KEPT)(lambda widths: make(np.array(widths)))
        self._acceptance = np.full(2, np.inf)
        if inspection is not None:
            moves = self._formulation.moves_acceptance
            self._acceptance[:] = (inspection.lower, inspection.upper) if moves else inspection.value

    def points(self) -> list[CodesignPoint]:
        if not self._formulation.moves_tolerances:
            return [self._loosest_inspection()]
        budgets = np.ravel(self._options.budgets).tolist() if self._formulation.has_budget else [None]
        return [self._cheapest(budget) for budget in budgets]

    def _loosest_inspection(self) -> CodesignPoint:
        widths = np.array([each.value or 3 * each.original_std for each in self._tolerances.values()], dtype=float)
        lot = self._lots(tuple(widths))
        acceptance = lot.loosest(self._allowed, *self._acceptance)
        if acceptance is not None:
            return self._point(widths, acceptance, None)
        return self._no_solution(
            None,
            lot,
            f"even at the lowest acceptance limit, the probability of exceedance is "
            f"{lot.exceedance(self._acceptance[0]):.3g}, above {self._allowed:g}; lower it, or tighten the tolerances",
        )

    def _cheapest(self, budget: float | None) -> CodesignPoint:
        size = self._lower.size
        corners = product((0.0, 1.0), repeat=size) if 1 < size <= _MOST_FOR_CORNERS else ()
        trials = [*(np.full(size, share) for share in _SCAN), *map(np.array, corners)]
        number = next((k for k, trial in enumerate(trials) if self._slacks(trial, budget).min() >= 0), None)
        if number is None:
            return self._infeasible(budget)
        best = trials[number]
        if number:
            best = self._last_feasible(best, trials[number - 1] if number < _SCAN.size else trials[0], budget)
        if number and size > 1:
            best = self._rebalanced(best, trials[number], budget)
        widths = self._widths(best)
        return self._point(widths, self._acceptance_of(self._lots(tuple(widths)), budget), budget)

    def _last_feasible(self, inside: Floats, outside: Floats, budget: float | None) -> Floats:
        """The last feasible point on the way from one to the other."""
        from scipy.optimize import brentq

        feasible = [0.0]

        def slack(share: float) -> float:
            least = float(self._slacks(inside + share * (outside - inside), budget).min())
            if least >= 0:
                feasible.append(share)
            return least or 1e-12  # a sampled slack is a staircase, and a step at 0 is not yet the edge

        if slack(1.0) < 0:
            length = np.abs(np.log(self._widths(outside) / self._widths(inside))).max()
            brentq(slack, 0.0, 1.0, xtol=_PRECISION / length)
        return inside + max(feasible) * (outside - inside)

    def _rebalanced(self, start: Floats, inside: Floats, budget: float | None) -> Floats:
        """Trade one tolerance against another along the constraints, and end on their feasible side."""
        from scipy.optimize import minimize

        found = minimize(
            lambda shares: np.log(self._cost(self._widths(shares)) + 1e-300),
            start,
            method="COBYLA",
            bounds=[(0, 1)] * start.size,
            constraints={"type": "ineq", "fun": lambda shares: self._slacks(shares, budget)},
            options={"rhobeg": 0.15, "tol": 2e-3, "maxiter": 60 * start.size},
        )
        end = np.clip(found.x, 0, 1)
        anchors = (np.clip(end - 0.01, 0, 1), inside)
        anchor = next(each for each in anchors if self._slacks(each, budget).min() >= 0)
        return min(start, self._last_feasible(anchor, end, budget), key=lambda shares: self._cost(self._widths(shares)))

    def _widths(self, shares: Floats) -> Floats:
        shares = np.clip(shares, 0, 1)
        return self._lower ** (1 - shares) * self._upper**shares

    def _cost(self, widths: Floats) -> float:
        return float(np.average(2 * ndtr(-widths / self._original), weights=self._weights))

    def _acceptance_of(self, lot: Lot, budget: float | None) -> float:
        """The tightest that the budget affords, since a looser one only lets more bad units through."""
        return float(self._acceptance[0] if budget is None else np.clip(lot.tightest(budget), *self._acceptance))

    def _slacks(self, shares: Floats, budget: float | None) -> Floats:
        """One for each constraint, at least 0 where it holds, and nearly linear in the shares."""
        lot, slacks = self._lots(tuple(self._widths(shares))), []
        if budget is not None:
            slacks.append(np.log(self._acceptance[1] / max(lot.tightest(budget), 1e-9 * self._acceptance[1])))
        if self._formulation.limits_exceedance:
            slacks.append(1 - np.cbrt(lot.exceedance(self._acceptance_of(lot, budget)) / self._allowed))
        return np.array(slacks)

    def _point(self, widths: Floats, acceptance: float, budget: float | None) -> CodesignPoint:
        lot = self._lots(tuple(widths))
        exceedance = lot.exceedance(acceptance)
        return CodesignPoint(
            budget=budget,
            tolerances=dict(zip(self._tolerances, widths.tolist(), strict=True)),
            acceptance=acceptance,
            part_cost=self._cost(widths),
            rework_rate=lot.rework_rate(acceptance),
            exceedance=exceedance,
            exceedance_error=float(np.sqrt(max(exceedance * (1 - exceedance), 0) / max(lot.counted(acceptance), 1))),
            failed_runs=lot.failed_runs,
        )

    def _infeasible(self, budget: float | None) -> CodesignPoint:
        lot = self._lots(tuple(self._lower))
        acceptance = self._acceptance_of(lot, budget)
        if budget is not None and lot.rework_rate(acceptance) > budget:
            why = f"the rework rate is {lot.rework_rate(acceptance):.3g}; raise the budget or the acceptance limit"
        else:
            why = f"the probability of exceedance is {lot.exceedance(acceptance):.3g}, above {self._allowed:g}; "
            why += "size for a higher load"
        return self._no_solution(budget, lot, f"even at the tightest tolerances, {why}, or allow tighter ones")

    @staticmethod
    def _no_solution(budget: float | None, lot: Lot, reason: str) -> CodesignPoint:
        failed = f" ({lot.failed_runs:,} of {lot.size:,} runs failed there)" if lot.failed_runs else ""
        return CodesignPoint(budget, failed_runs=lot.failed_runs, reason=reason + failed)
