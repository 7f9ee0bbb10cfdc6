"""The two-level check: futures of the model's error outside, and FORM on each of them inside."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from uav_mdo._arrays import Floats
from uav_mdo.epistemic._interval_search import sobol_points
from uav_mdo.epistemic._redesign._model import CorrectedMargins
from uav_mdo.epistemic._redesign._policy import Plan
from uav_mdo.reliability import binomial_interval, find_design_point
from uav_mdo.surrogates import Path

_LEVELS = (0.01, 0.05, 0.25, 0.5)


@dataclass(frozen=True)
class TwoLevelCheck:
    """How often the final design misses its reliability target, over simulated futures.

    Attributes
    ----------
    p_missed, interval
        The share of futures whose FORM index is below the target, and its 95 % interval. A future with no redesign, or
        with no design point, counts as a miss.
    confirms
        False if that interval lies wholly above 1 - confidence.
    p_negative_margin
        The share with a negative margin at the conservative point, which the closed form predicts.
    beta_quantiles
        The index, by the share of futures that have a lower one.
    unsolved
        How many futures had no redesign or no design point.
    z, redesigned, objectives, margins, betas
        One entry for each future; NaN where it is unsolved.
    """

    p_missed: float
    interval: tuple[float, float]
    confirms: bool
    p_negative_margin: float
    beta_quantiles: Mapping[float, float]
    unsolved: int
    z: Floats = field(repr=False, compare=False)
    redesigned: np.ndarray = field(repr=False, compare=False)
    objectives: Floats = field(repr=False, compare=False)
    margins: Floats = field(repr=False, compare=False)
    betas: Floats = field(repr=False, compare=False)

    def __str__(self) -> str:
        return (
            f"two-level check: the target is missed in {self.p_missed:.1%} of {self.z.size:,} futures "
            f"(95 % interval {self.interval[0]:.1%} to {self.interval[1]:.1%}); "
            f"5 % have an index below {self.beta_quantiles[0.05]:.3f}"
        )


class _Futures:
    """Paths of the error at one final design that agree with the test's result.

    Each is drawn exactly at a cloud of points round the conservative point, and follows its conditional mean between.
    """

    def __init__(self, plan: Plan, x: Floats, cloud: Floats) -> None:
        planner = plan.planner
        self._process, self._std = planner.process, plan.std
        tested = planner.box.point(plan.initial.x, planner.u)
        self._anchors = np.vstack([tested, planner.box.point(x, cloud)])
        covariance = self._process.covariance(self._anchors, self._anchors)
        self._gains = covariance[0, 1:] / plan.std
        variances, axes = np.linalg.eigh(covariance[1:, 1:] - np.outer(self._gains, self._gains))
        kept = variances > max(1e-8 * variances[-1], 1e-12 * self._process.std**2)
        self._factor = axes[:, kept] / np.sqrt(variances[kept])

    def draw(self, z: float, rng: np.random.Generator) -> Path:
        weights = self._factor @ rng.standard_normal(self._factor.shape[1])
        return self._process.path(self._anchors, np.append((z - self._gains @ weights) / self._std, weights))


def _stencil(u: Floats) -> Floats:
    """The point itself, near neighbours for the error's gradient, and farther ones for its curvature."""
    axes = np.eye(u.size)
    scattered = 1.5 / np.sqrt(u.size) * ndtri(sobol_points(16 + 4 * u.size, u.size, seed=0))
    return u + np.vstack([np.zeros(u.size), 0.3 * axes, -0.3 * axes, scattered])


def two_level_check(plan: Plan, beta: float, risk: float, futures: int, seed: int) -> TwoLevelCheck:
    planner, rng = plan.planner, np.random.default_rng(seed)
    model, cloud = planner.model, _stencil(planner.u)
    results = np.sort(rng.standard_normal(futures))
    objectives, margins, betas = np.full((3, futures), np.nan)
    of_kept = _Futures(plan, plan.initial.x, cloud)
    for number, z in enumerate(results):
        action, design = plan.final(z)
        if design is None:
            continue
        paths = of_kept if action == "keep" else _Futures(plan, design.x, cloud)
        true_margin = CorrectedMargins(model, planner.box, design.x, paths.draw(z, rng))
        objectives[number], margins[number] = model.sign * design.objective, true_margin.value(planner.u)[0]
        point = find_design_point(true_margin, 0, planner.u)
        if point.converged:
            betas[number] = point.beta
    missed = int(np.sum(~(betas >= beta)))
    interval = binomial_interval(missed, futures)
    quantiles = np.quantile(np.where(np.isnan(betas), -np.inf, betas), _LEVELS, method="lower")
    return TwoLevelCheck(
        p_missed=missed / futures,
        interval=interval,
        confirms=interval[0] <= risk,
        p_negative_margin=float(np.mean(margins < 0)),
        beta_quantiles=dict(zip(_LEVELS, quantiles.tolist(), strict=True)),
        unsolved=int(np.isnan(betas).sum()),
        z=results,
        redesigned=(results < -plan.offsets.lower) | (results > plan.offsets.upper),
        objectives=objectives,
        margins=margins,
        betas=betas,
    )
