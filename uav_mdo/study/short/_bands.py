"""Outputs of a vehicle with their bands: quantiles over quasi-random draws, run as batches by the evaluator."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from uav_mdo._arrays import Floats
from uav_mdo.analyses import evaluating, reading
from uav_mdo.evaluation import to_si
from uav_mdo.study._problem import Subject, who_sees_draws
from uav_mdo.uncertainty import Interval, Law, RandomInputs

CONFIDENCE = 0.9
_TAIL = (1 - CONFIDENCE) / 2
_COSTS = (":power", "_power", "throttle", ":MTOW")


def laws_among(random: RandomInputs, left_out: Collection[str], **more: Interval) -> RandomInputs:
    """The distributions that are not `left_out`, with their correlations."""
    laws = {name: law for name, law in random.items() if isinstance(law, Law) and name not in (*left_out, *more)}
    pairs = [(*pair, rho) for pair, rho in random.correlation.items() if laws.keys() >= {*pair}]
    return RandomInputs({**laws, **more}, pairs)


def banded(
    subject: Subject,
    outputs: Sequence[str],
    left_out: Collection[str],
    *,
    draws: int = 1024,
    along: Mapping[str, Floats] | None = None,
) -> dict[str, Floats]:
    """For each output, in SI units, rows of its value at the medians, its low end and its high end.

    There is a column for each value that `along` gives an input, or else one. The inputs `left_out` are not drawn.
    A draw in which the vehicle cannot fly has no time or range, and a power without bound, which is NaN.
    """
    variables = subject.plan.models.flown.variables
    flown = {name: name if name in variables else name.replace("data:", "data:flight:", 1) for name in outputs}
    swept = {name: Interval(float(values.min()), float(values.max())) for name, values in (along or {}).items()}
    random = laws_among(subject.plan.random, left_out, **swept)
    inputs = {name: value for name, value in subject.inputs.items() if name not in swept}
    session = {"inputs": inputs, "warns": False, **who_sees_draws(subject.plan)}
    with evaluating(subject.model, random, [reading(name) for name in flown.values()], **session) as evaluator:
        u = np.zeros((1, evaluator.dimension))
        if evaluator.dimension:
            u = np.vstack([u, ndtri(qmc.Sobol(evaluator.dimension, seed=subject.plan.study.seed).random(draws))])
        settings = np.column_stack(list(along.values())) if along else np.empty((1, 0))
        physical = np.tile(evaluator.map.to_physical(u), (len(settings), 1))
        values = evaluator.values_at(physical, np.repeat(settings, len(u), axis=0) if along else None)
    by_output = values.reshape(len(settings), len(u), len(outputs)).transpose(2, 0, 1)
    return {
        name: np.reshape(to_si(_ends(rows, name.endswith(_COSTS)), variables[flown[name]].units), (3, -1))
        for name, rows in zip(outputs, by_output, strict=True)
    }


def _ends(rows: Floats, is_cost: bool) -> Floats:
    centre, drawn = rows[:, 0], rows[:, 1:]
    if not drawn.size:
        return np.array([centre, np.nan * centre, np.nan * centre])
    drawn = np.where(np.isnan(drawn), np.inf if is_cost else 0.0, drawn)
    ends = np.quantile(drawn, [_TAIL, 1 - _TAIL], axis=1, method="closest_observation")
    return np.array([centre, *(np.where(np.isfinite(ends), ends, np.nan) + 0 * centre)])
