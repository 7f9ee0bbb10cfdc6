"""An existing vehicle's power against speed, and its range against payload."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from uav_mdo.study._problem import Subject
from uav_mdo.study.short._bands import banded
from uav_mdo.study.short._kind import Data, value_in
from uav_mdo.vehicle import MTOW

SPEED = "data:performance:speed"
BEST_SPEED = "data:performance:best_range_speed"
POWER = "data:performance:power"
_RANGE, _HOVER_TIME, _RATED = "data:performance:best_range", "data:performance:hover_time", "data:weight:rated"
_STALL_SPEED = "data:performance:stall_speed"
_DRAWS = 128
_PAST_BEST_SPEED = 1.5
_OVERLOAD = 0.4  # of the mass: a usual take-off thrust of 1.8 times the weight falls to 1.3


def power_curve(subject: Subject, results: Data, left_out: Collection[str]) -> Data | None:
    """As far as the vehicle can fly."""
    fastest = max(_PAST_BEST_SPEED * (value_in(results, BEST_SPEED) or 0), value_in(results, SPEED) or 0)
    speeds = np.linspace(1.001 * (value_in(results, _STALL_SPEED) or 0), np.ceil(fastest), 17)
    power, low, high = banded(subject, [POWER], left_out, draws=_DRAWS, along={SPEED: speeds})[POWER]
    flies = np.isfinite(power)
    return (
        {"speed": speeds[flies], "power": power[flies], "low": low[flies], "high": high[flies]} if flies.any() else None
    )


def payload_range(subject: Subject, results: Data, left_out: Collection[str], aboard: float) -> Data | None:
    """The same parts and battery, from without the payload `aboard` to an overload, as far as it can fly."""
    mass = value_in(results, MTOW.name) or 0.0
    added = np.unique([0.0, *np.linspace(-aboard if aboard < mass else 0.0, _OVERLOAD * mass, 9)])
    if _RATED in subject.inputs:
        subject = replace(subject, inputs={**subject.inputs, _RATED: value_in(results, _RATED) or mass})
    if _STALL_SPEED in results["outputs"]:  # a heavier aircraft flies faster, and must not stall at the speed given
        subject = replace(subject, inputs={**subject.inputs, SPEED: 0.0})
    outputs = [name for name in (_RANGE, _HOVER_TIME) if name in results["outputs"]]
    found = banded(subject, outputs, left_out, draws=_DRAWS, along={MTOW.name: mass + added})
    flies = np.isfinite(found[_RANGE][0])
    curve = dict(zip(("range", "low", "high"), found[_RANGE][:, flies], strict=True))
    hover = {"hover_time": found[_HOVER_TIME][0, flies]} if _HOVER_TIME in found else {}
    return {"payload": added[flies], **curve, **hover} if flies.any() else None
