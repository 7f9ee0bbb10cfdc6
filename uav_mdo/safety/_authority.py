"""The available control authority index: the distance from the hover demand to the edge of what the rotors can give."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uav_mdo._errors import InputError
from uav_mdo.safety._checks import finite_number, magnitudes
from uav_mdo.safety._layout import Layout
from uav_mdo.safety._zonotope import ROUND_OFF, Array, bounding_planes, normal_length


@dataclass(frozen=True)
class Authority:
    """The index, which mixes N and N m, and its derivatives. Where planes tie, they are those of one of them."""

    index: Any
    controllable: Any
    d_max_thrust: Any
    d_weight: Any
    d_arm_length: Any
    d_torque_ratio: Any

    def __str__(self) -> str:
        if np.ndim(self.index):
            return f"control authority {self.index}, controllable: {self.controllable}"
        return f"control authority {self.index:.5g} ({'' if self.controllable else 'un'}controllable)"


def control_authority(
    layout: Layout | str,
    *,
    max_thrust: ArrayLike,
    weight: float,
    torque_ratio: float,
    arm_length: float | None = None,
    health: ArrayLike = 1.0,
) -> Authority:
    """The index of Du, Quan, Yang and Cai (2015): positive if the vehicle can hover with authority on all four axes.

    Parameters
    ----------
    layout
        A `Layout`, a name such as "quad", or a spin pattern such as "PPNNPN".
    max_thrust
        In N; one number, or one for each rotor.
    weight
        In N.
    torque_ratio
        Reaction torque over thrust, in m.
    arm_length
        Scales the layout to this longest arm, in m.
    health
        1 for sound and 0 for failed; one number, or one for each rotor.

    Returns
    -------
    Authority
        The index.
    """
    layout = Layout.from_data(layout)
    thrusts = _for_each_rotor("max_thrust", magnitudes("max_thrust", max_thrust), layout)
    shares = _for_each_rotor("health", magnitudes("health", health, at_most=1.0), layout)
    weight = finite_number("weight", weight, above=0)
    torque_ratio = finite_number("torque_ratio", torque_ratio, above=0)
    arm_length = finite_number("arm_length", layout.arm_length if arm_length is None else arm_length, above=0)

    planes = bounding_planes(layout.positions, layout.spins)
    kept = planes.bounding(thrusts * shares == 0)
    normals, reach = planes.normals[kept], planes.reach[kept] * shares
    slopes = reach if np.size(max_thrust) > 1 else reach.sum(axis=1)
    return _nearest_plane(normals, reach @ thrusts, slopes, weight, arm_length, torque_ratio)


class WorstCase:
    """The least index over a set of failure cases with equal rotors, at a cost that does not grow with the set."""

    def __init__(self, layout: Layout, failed: Array) -> None:
        planes = bounding_planes(layout.positions, layout.spins)
        reach = np.min([some.min(axis=0) for some in planes.reach_by_case(failed)], axis=0)
        normals, reach = planes.normals[np.isfinite(reach)], reach[np.isfinite(reach)]
        # Planes that mirror each other are equally far at any size, so one of them will do.
        signature = np.column_stack([reach, normals[:, 0], np.abs(normals[:, 3])]).round(12)
        _, distinct = np.unique(signature, axis=0, return_index=True)
        self._normals, self._reach = normals[distinct], reach[distinct]
        self._rotors = layout.rotors

    def thrust_to_weight(self) -> float:
        """The ratio above which every case has a positive index."""
        moving = self._reach > 0
        return float(self._rotors * np.max(self._normals[moving, 0] / self._reach[moving]))

    def authority(self, max_thrust: Any, weight: Any, arm_length: Any, torque_ratio: Any) -> Authority:
        max_thrust, *sizes = np.broadcast_arrays(
            magnitudes("max_thrust", max_thrust),
            magnitudes("weight", weight, zero=False),
            magnitudes("arm_length", arm_length, zero=False),
            magnitudes("torque_ratio", torque_ratio, zero=False),
        )
        return _nearest_plane(self._normals, max_thrust[..., None] * self._reach, self._reach, *sizes)


def _nearest_plane(
    normals: Array, offsets: Array, slopes: Array, weight: Any, arm_length: Any, torque_ratio: Any
) -> Authority:
    """`offsets` (..., planes) places the planes, and `slopes` is its derivative with respect to maximum thrust."""
    lengths = normal_length(normals, np.expand_dims(arm_length, -1), np.expand_dims(torque_ratio, -1))
    distances = (offsets - normals[:, 0] * np.expand_dims(weight, -1)) / lengths
    nearest = distances.real.argmin(axis=-1)
    index = np.take_along_axis(distances, np.expand_dims(nearest, -1), axis=-1)[..., 0][()]
    thrust, roll, pitch, yaw = np.moveaxis(normals[nearest], -1, 0)
    length = normal_length(normals[nearest], arm_length, torque_ratio)
    controllable = index.real > ROUND_OFF * np.real(weight)
    return Authority(
        index=index,
        controllable=controllable if np.ndim(controllable) else bool(controllable),
        d_max_thrust=slopes[nearest] / length,
        d_weight=-thrust / length,
        d_arm_length=index * (roll**2 + pitch**2) / (length**2 * arm_length**3),
        d_torque_ratio=index * yaw**2 / (length**2 * torque_ratio**3),
    )


def _for_each_rotor(name: str, values: Array, layout: Layout) -> Array:
    if values.shape not in ((), (1,), (layout.rotors,)) or np.isnan(values).any():
        raise InputError(f"{name} must be one number, or one for each of the {layout.rotors} rotors, not {values}")
    return np.broadcast_to(values, layout.rotors)
