"""Where the rotors are and which way they turn."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.safety._checks import whole_number
from uav_mdo.safety._zonotope import ROUND_OFF, Positions, bounding_planes, effectiveness

MAX_ROTORS = 48  # the planes to examine grow with the cube of the count

Spins = str | Sequence[int | str]

_SHAPES = {3: "tri", 4: "quad", 6: "hexa", 8: "octo"}
_NAMED: dict[str, dict[str, Any]] = {
    **{name: {"planar": "PN" * (arms // 2)} for arms, name in _SHAPES.items() if arms % 2 == 0},
    **{f"coaxial_{name}": {"coaxial": arms} for arms, name in _SHAPES.items()},
}
_KEYS_OF_KIND = {"planar": ("label",), "coaxial": ("spins", "label"), "positions": ("spins", "label")}


@dataclass(frozen=True, init=False, repr=False)
class Layout:
    """Fixed, upward rotors about a centre of gravity at the origin.

    A layout that no amount of thrust could control raises `InputError`.

    Parameters
    ----------
    positions
        One (x, y) for each rotor. Rotors at one position share an arm.
    spins
        A pattern such as "PNPN", or +1 (P) and -1 (N).
    label
        Its name in results.

    Examples
    --------
    >>> import uav_mdo as um
    >>> um.Layout.coaxial(3).rotors
    6
    """

    positions: Positions
    spins: tuple[int, ...]
    label: str = field(compare=False)

    def __init__(self, positions: Any, spins: Spins, *, label: str | None = None) -> None:
        signs = _read_spins(spins)
        if label is not None and not isinstance(label, str):
            raise InputError(f"a layout's label must be text, not {label!r}")
        object.__setattr__(self, "spins", signs)
        object.__setattr__(self, "positions", _read_positions(positions, len(signs)))
        object.__setattr__(self, "label", label or f"free {self.pattern}")
        _require_control(self)

    @classmethod
    def planar(cls, spins: Spins, *, label: str | None = None) -> "Layout":
        """One rotor on each of equal arms of length 1, anticlockwise from the x axis."""
        signs = _read_spins(spins)
        name = _name(_SHAPES.get(len(signs), f"{len(signs)}-rotor"), signs)
        return cls(_ring(len(signs)), signs, label=label or name)

    @classmethod
    def coaxial(cls, arms: int, *, spins: Spins | None = None, label: str | None = None) -> "Layout":
        """Two rotors on each of equal arms of length 1. They turn opposite ways unless `spins` says otherwise."""
        arms = whole_number("a coaxial layout's number of arms", arms, 3, MAX_ROTORS // 2)
        signs = _read_spins("PN" * arms if spins is None else spins)
        name = _name(f"coaxial {_SHAPES.get(arms, f'{arms}-arm')}", signs)
        return cls([hub for hub in _ring(arms) for _ in range(2)], signs, label=label or name)

    @classmethod
    def from_data(cls, data: "Layout | str | Mapping[str, Any]") -> "Layout":
        """A layout from a name ("quad", "coaxial_hexa"), a spin pattern ("PPNNPN") or a mapping.

        The mappings are {"planar": pattern}, {"coaxial": arms} and {"positions": [[x, y], ...], "spins": pattern}.
        Each may have a "label", and "coaxial" may have "spins".
        """
        if isinstance(data, Layout):
            return data
        if isinstance(data, str):
            data = _read_name(data)
        kind = _kind_of(data)
        label = data.get("label")
        if kind == "planar":
            return cls.planar(data[kind], label=label)
        if kind == "coaxial":
            return cls.coaxial(data[kind], spins=data.get("spins"), label=label)
        return cls(data[kind], data.get("spins", ""), label=label)

    def to_data(self) -> dict[str, Any]:
        """Plain data that `from_data` turns back into this layout."""
        return {"positions": [list(hub) for hub in self.positions], "spins": self.pattern, "label": self.label}

    @property
    def pattern(self) -> str:
        return _pattern(self.spins)

    @property
    def rotors(self) -> int:
        return len(self.spins)

    @property
    def arm_positions(self) -> Positions:
        """The tip of each arm."""
        return tuple(dict.fromkeys(self.positions))

    @property
    def arms(self) -> int:
        return len(self.arm_positions)

    @property
    def rotors_per_arm(self) -> int:
        """On the arm that carries most."""
        return max(map(self.positions.count, self.arm_positions))

    @property
    def arm_length(self) -> float:
        """Of the longest arm, in the units of `positions`."""
        return max(math.hypot(*hub) for hub in self.positions)

    @property
    def arm_length_per_diameter(self) -> float:
        """The longest arm over the propeller diameter, when the two closest discs just touch."""
        return self.arm_length / min(math.dist(*pair) for pair in combinations(self.arm_positions, 2))

    def __repr__(self) -> str:
        return f"<Layout {self.label}: {self.rotors} rotors on {self.arms} arms>"

    def __str__(self) -> str:
        return self.label


def _pattern(signs: tuple[int, ...]) -> str:
    return "".join("P" if sign > 0 else "N" for sign in signs)


def _name(shape: str, signs: tuple[int, ...]) -> str:
    return shape if signs == (1, -1) * (len(signs) // 2) else f"{shape} {_pattern(signs)}"


def _ring(arms: int) -> list[tuple[float, float]]:
    return [(math.cos(math.tau * arm / arms), math.sin(math.tau * arm / arms)) for arm in range(arms)]


def _read_spins(spins: Any) -> tuple[int, ...]:
    sign_of = {"P": 1, "p": 1, 1: 1, "N": -1, "n": -1, -1: -1}
    try:
        signs = tuple(sign_of[spin] for spin in ("".join(spins.split()) if isinstance(spins, str) else spins))
    except (KeyError, TypeError):
        raise InputError(f"spins must be P or N (or +1 or -1) for each rotor, as in 'PNPN', not {spins!r}") from None
    if not 4 <= len(signs) <= MAX_ROTORS:
        raise InputError(
            f"spins gives {len(signs)} rotors; a layout takes from 4 (to control thrust, roll, pitch and yaw) "
            f"to {MAX_ROTORS}"
        )
    return signs


def _read_positions(positions: Any, rotors: int) -> Positions:
    try:
        hubs = np.array(positions, dtype=float)
    except (TypeError, ValueError):
        hubs = np.empty(0)
    if hubs.ndim != 2 or hubs.shape[1] != 2 or not np.isfinite(hubs).all():
        raise InputError(f"positions must be a pair of finite numbers (x, y) for each rotor, not {positions!r}")
    if len(hubs) != rotors:
        raise InputError(f"the layout has {len(hubs)} rotor positions but {rotors} spins; give one spin for each rotor")
    # Rotors that only round-off sets apart share an arm.
    together = np.abs(hubs[:, None] - hubs).max(axis=2) <= ROUND_OFF * np.abs(hubs).max()
    return tuple((x, y) for x, y in hubs[together.argmax(axis=1)].tolist())


def _require_control(layout: Layout) -> None:
    matrix = effectiveness(layout.positions, layout.spins)
    if len(set(layout.spins)) == 1:
        fault = "all its rotors turn the same way, so nothing balances yaw; reverse about half of them"
    elif np.linalg.matrix_rank(matrix[:3], tol=ROUND_OFF) < 3:
        fault = "its rotors lie on one line; spread them about the centre of gravity"
    elif np.linalg.matrix_rank(matrix, tol=ROUND_OFF) < 4:
        fault = "it cannot yaw without rolling or pitching; mix the spins, as in 'PNPN'"
    else:
        # No rotor carries more than the whole weight in hover, so twice that is as good as unlimited.
        planes = bounding_planes(layout.positions, layout.spins)
        if planes.relative_indices(np.zeros((1, layout.rotors), bool), 2.0 * layout.rotors)[0] > 0:
            return
        fault = "it cannot balance in hover; put rotors of both spins around the centre of gravity, at (0, 0)"
    raise InputError(f"layout '{layout.label}' is uncontrollable even with every rotor sound: {fault}")


def _read_name(text: str) -> Mapping[str, Any]:
    if re.fullmatch(r"[PNpn\s]+", text):
        return {"planar": text}
    name = re.sub(r"[\s-]+", "_", text.strip().lower())
    if name not in _NAMED:
        raise InputError(
            f"layout {text!r} is neither a pattern of P and N, such as 'PPNNPN', nor a known name; "
            + nearest_hint(name, _NAMED)
        )
    return _NAMED[name]


def _kind_of(data: Any) -> str:
    kinds = [kind for kind in _KEYS_OF_KIND if kind in data] if isinstance(data, Mapping) else []
    if len(kinds) != 1:
        raise InputError(
            "a layout is a name such as 'quad', a pattern such as 'PPNNPN', or a mapping with exactly one of the keys "
            f"'planar', 'coaxial' and 'positions', not {data!r}"
        )
    (kind,) = kinds
    for key in data:
        if key != kind and key not in _KEYS_OF_KIND[kind]:
            raise InputError(f"a layout given by '{kind}' takes no {key!r}; {nearest_hint(key, _KEYS_OF_KIND[kind])}")
    return kind
