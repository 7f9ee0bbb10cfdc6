"""Outputs of a vehicle with their bands, by one step of inverse FORM: a few runs for each, and no sampling noise."""

from collections.abc import Collection, Mapping, Sequence
from statistics import NormalDist

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.analyses import evaluating, reading
from uav_mdo.evaluation import Evaluator, to_si
from uav_mdo.study._problem import Subject, who_sees_draws
from uav_mdo.uncertainty import Interval, Law, RandomInputs

CONFIDENCE = 0.9
_RADIUS = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
_COSTS = (":power", "_power", "throttle", ":MTOW")
_SIDES = np.array([-1.0, 1.0]).reshape(2, 1, 1, 1)


def laws_among(random: RandomInputs, left_out: Collection[str], **more: Interval) -> RandomInputs:
    """The distributions that are not `left_out`, with their correlations."""
    laws = {name: law for name, law in random.items() if isinstance(law, Law) and name not in (*left_out, *more)}
    pairs = [(*pair, rho) for pair, rho in random.correlation.items() if laws.keys() >= {*pair}]
    return RandomInputs({**laws, **more}, pairs)


def banded(
    subject: Subject, outputs: Sequence[str], left_out: Collection[str], along: Mapping[str, Floats] | None = None
) -> dict[str, Floats]:
    """For each output, in SI units, rows of its value at the medians, its low end and its high end.

    There is a column for each value that `along` gives its inputs, or else one. The inputs `left_out` are not drawn.
    Where the vehicle cannot fly at an end of the band, its time and range there are 0, and its power is NaN.
    """
    variables = subject.plan.models.flown.variables
    flown = [name if name in variables else name.replace("data:", "data:flight:", 1) for name in outputs]
    swept = {name: Interval(float(values.min()), float(values.max())) for name, values in (along or {}).items()}
    random = laws_among(subject.plan.random, left_out, **swept)
    inputs = {name: value for name, value in subject.inputs.items() if name not in swept}
    session = {"inputs": inputs, "warns": False, **who_sees_draws(subject.plan)}
    settings = np.column_stack(list(along.values())) if along else np.empty((1, 0))
    grounded = np.array([np.inf if name.endswith(_COSTS) else 0.0 for name in outputs])
    with evaluating(subject.model, random, [reading(name) for name in flown], **session) as evaluator:
        rows = _centre_and_ends(evaluator, settings, grounded)
    rows = np.where(np.isfinite(rows) & np.isfinite(rows[0]), rows, np.nan)
    return {
        name: np.reshape(to_si(rows[..., column], variables[flown[column]].units), (3, -1))
        for column, name in enumerate(outputs)
    }


def _centre_and_ends(evaluator: Evaluator, settings: Floats, grounded: Floats) -> Floats:
    """(3, settings, outputs). An end is the extreme on a sphere in standard normal space.

    Each input is moved to the sphere alone, both ways. They are then moved together, each as far as it told.
    """
    axes = _RADIUS * np.eye(evaluator.dimension)
    star = np.vstack([np.zeros((1, evaluator.dimension)), -axes, axes])
    values = _values(evaluator, settings, np.tile(star, (len(settings), 1, 1))).transpose(0, 2, 1)
    centre = values[..., 0]
    if not evaluator.dimension:
        return np.array([centre, centre, centre])
    values = np.where(np.isnan(values), grounded[:, None], values)
    down, up = np.split(np.nan_to_num(_SIDES * (values[..., 1:] - centre[..., None]), posinf=1e100), 2, axis=-1)
    toward = np.where(up > down, 1, -1) * np.maximum(np.maximum(up, down), 0)
    toward *= _RADIUS / np.maximum(np.linalg.norm(toward, axis=-1, keepdims=True), 1e-100)
    joint = _values(evaluator, np.tile(settings, (2, 1)), toward.reshape(-1, *toward.shape[2:]))
    joint = np.diagonal(joint, axis1=1, axis2=2).reshape(2, *centre.shape)
    low, high = np.where(np.isnan(joint), grounded, joint)
    return np.array([centre, np.minimum(low, values.min(axis=-1)), np.maximum(high, values.max(axis=-1))])


def _values(evaluator: Evaluator, settings: Floats, u: Floats) -> Floats:
    """(settings, points, outputs) at u of (settings, points, inputs), as one batch."""
    count, points, dimension = u.shape
    physical = evaluator.map.to_physical(u.reshape(count * points, dimension))
    each = np.repeat(settings, points, axis=0) if settings.size else None
    return evaluator.values_at(physical, each).reshape(count, points, -1)
