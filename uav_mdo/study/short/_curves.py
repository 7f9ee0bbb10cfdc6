"""An existing vehicle's bands, its power against speed, and its range against payload, from one set of runs."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.study._problem import Subject
from uav_mdo.study.short._bands import banded
from uav_mdo.study.short._kind import Data, value_in
from uav_mdo.vehicle import MTOW

SPEED = "data:performance:speed"
BEST_SPEED = "data:performance:best_range_speed"
POWER = "data:performance:power"
AT_SPEED = {
    "data:performance:flight_time": ("Flight time", "min"),
    "data:performance:range": ("Range", "km"),
    POWER: ("Power", "W"),
}
_RANGE, _HOVER_TIME, _RATED = "data:performance:best_range", "data:performance:hover_time", "data:weight:rated"
# The thrust over weight only winds the motor that is assumed where none is given, and that guess must not cut a band.
GIVEN_KV = "data:motor:given_kv"
THRUST, AMPLE_THRUST = "data:mission:thrust_to_weight", (2.5, 3.5, 5.0)
_STALL_SPEED = "data:performance:stall_speed"
_PAST_BEST_SPEED = 1.5
_OVERLOAD = 0.4  # of the mass: a usual take-off thrust of 1.8 times the weight falls to 1.3


def bands_and_curves(
    subject: Subject, results: Data, outputs: Sequence[str], left_out: Collection[str], aboard: float
) -> tuple[dict[str, Floats], Data]:
    """The bands of `outputs`, and both curves as far as the vehicle can fly.

    The payload runs from without that `aboard` to an overload, with the same parts and battery.
    """
    mass, speed = (value_in(results, name) or 0.0 for name in (MTOW.name, SPEED))
    fastest = max(_PAST_BEST_SPEED * (value_in(results, BEST_SPEED) or 0), speed)
    speeds = np.linspace(1.001 * (value_in(results, _STALL_SPEED) or 0), np.ceil(fastest), 17)
    added = np.unique([0.0, *np.linspace(-aboard if aboard < mass else 0.0, _OVERLOAD * mass, 7)])
    # At a speed of 0 no run is lost to a speed that it cannot reach, so only the second column is at the speed.
    along = {
        SPEED: np.concatenate([[0.0, speed], speeds, 0 * added]),
        MTOW.name: mass + np.concatenate([[0.0, 0.0], 0 * speeds, added]),
    }
    held = {_RATED: value_in(results, _RATED) or mass} | (
        {THRUST: AMPLE_THRUST[-1]} if GIVEN_KV in subject.inputs else {}
    )
    subject = replace(subject, inputs={name: held.get(name, value) for name, value in subject.inputs.items()})
    wanted = [name for name in dict.fromkeys([*outputs, POWER, _RANGE, _HOVER_TIME]) if name in results["outputs"]]
    found = banded(subject, wanted, left_out, along)
    bands = {name: found[name][:, [int(name in AT_SPEED)]] for name in outputs}
    if along.keys() & subject.plan.random.keys():  # the curves hold still what the study draws
        bands = banded(subject, outputs, left_out)
    by_speed, by_payload = slice(2, 2 + speeds.size), slice(2 + speeds.size, None)
    hover = {"hover_time": found[_HOVER_TIME][0, by_payload]} if _HOVER_TIME in found else {}
    return bands, {
        "power_curve": _curve("power", found[POWER][:, by_speed], speed=speeds),
        "payload_range": _curve("range", found[_RANGE][:, by_payload], payload=added, **hover),
    }


def _curve(name: str, rows: Floats, **others: Floats) -> Data | None:
    flies = np.isfinite(rows[0])
    columns = {**others, **dict(zip((name, "low", "high"), rows, strict=True))}
    return {key: values[flies] for key, values in columns.items()} if flies.any() else None
