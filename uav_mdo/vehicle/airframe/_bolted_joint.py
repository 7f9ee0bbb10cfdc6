"""A single-lap bolted joint whose holes are drilled apart, so that its bolts do not all bear at once."""

from functools import reduce
from itertools import product
from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.vehicle._component import Equations, Values, by_name, larger, newton, only_where
from uav_mdo.vehicle.variables._declaration import Variable, computed

LOAD = Variable("data:joint:load_per_bolt", "N", 12e3, "Load on the joint over its number of bolts", above=0)
BOLT_STIFFNESS = Variable("data:joint:bolt_stiffness", "N/mm", 61.6e3, "Shear stiffness of one bolt", above=0)
PLATE_STIFFNESS = Variable(
    "data:joint:plate_stiffness", "N/mm", 220e3, "Stiffness of one plate between two bolts of a line", above=0
)
PEAK_LOAD = computed("data:joint:peak_load", "N", 12e3, "Load of the most loaded bolt")
OVERLOAD = computed("data:joint:overload", None, 1.0, "Peak load over that of the joint with perfect holes")
MISMATCH = computed("data:joint:mismatch", "mm", 0.0, "Greatest misalignment of two holes, along plus across the load")

_PLATES, _AXES = ("upper", "lower"), ("along", "across")
_BALANCED = 1e-8


def _offset(plate: str, line: int, station: int, axis: str) -> Variable:
    description = f"Offset {axis} the load of the {plate} plate's hole in line {line}, station {station}"
    return Variable(f"data:joint:{plate}:hole_{line}_{station}:{axis}", "mm", 0.0, description)


class BoltedJoint(Equations):
    """Each bolt's load (N), the overload and the holes' mismatch (mm), from each hole's offset (mm).

    It is a network of springs with one-sided contact: a bolt pushes only once the plates' slip has closed its gap.
    An upper hole that is offset along the load closes it sooner. Friction, preload and bending are not modelled.

    Parameters
    ----------
    lines
        Lines of bolts, side by side.
    stations
        Bolts in each line, along the load.
    num_nodes
        The number of points evaluated at once.
    """

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("lines", default=1, types=int, lower=1, desc="Lines of bolts, side by side.")
        self.options.declare("stations", default=2, types=int, lower=1, desc="Bolts in each line, along the load.")

    def offsets(self, axis: str | None = None, *, first_hole: bool = True) -> list[str]:
        """The names of the holes' offsets in both plates: "along" the load, "across" it, or both.

        Leave out each plate's `first_hole` where it is the datum that the others are placed from.
        """
        if axis is not None and axis not in _AXES:
            raise InputError(f"axis {axis!r} is unknown; {nearest_hint(axis, _AXES)}")
        holes = product(_PLATES, self._bolts()[0 if first_hole else 1 :], _AXES if axis is None else [axis])
        return [_offset(plate, *bolt, each).name for plate, bolt, each in holes]

    def _bolts(self) -> list[tuple[int, int]]:
        return list(product(range(1, self.options["lines"] + 1), range(1, self.options["stations"] + 1)))

    def takes(self) -> dict[str, Variable]:
        self._holes = {
            axis: [[_offset(plate, *bolt, axis) for plate in _PLATES] for bolt in self._bolts()] for axis in _AXES
        }
        offsets = by_name(hole for pairs in self._holes.values() for pair in pairs for hole in pair)
        return {"load": LOAD, "bolt": BOLT_STIFFNESS, "plate": PLATE_STIFFNESS, **offsets}

    def gives(self) -> list[Variable]:
        loads = [
            computed(
                f"data:joint:bolt_{line}_{station}:load", "N", 12e3, f"Bolt load in line {line}, station {station}"
            )
            for line, station in self._bolts()
        ]
        return [PEAK_LOAD, OVERLOAD, MISMATCH, *loads]

    def evaluate(self, v: Values) -> list[Any]:
        along, across = ([v[upper] - v[lower] for upper, lower in self._holes[axis]] for axis in _AXES)
        stations, slip, ratio = self.options["stations"], v.load / v.bolt, v.bolt / v.plate
        shares = _shares([[each / slip for each in along[k::stations]] for k in range(stations)], ratio)
        perfect = _shares([[0 * ratio]] * stations, ratio)[0][0]
        loads = [v.load * shares[station - 1][line - 1] for line, station in self._bolts()]
        peak = reduce(larger, loads)
        mismatch = reduce(larger, (larger(x, -x) + larger(y, -y) for x, y in zip(along, across, strict=True)))
        return [peak, peak / (v.load * perfect), mismatch, *loads]


def _shares(leads: list[list[Any]], ratio: Any) -> list[list[Any]]:
    """Bolt loads over their mean, by station and line. Each bolt's lead is in slips under that mean load.

    The total load is a convex, rising, piecewise linear function of the first station's slip, so Newton's method,
    which is an active-set iteration here, ends exactly.
    """
    stations, lines = len(leads), len(leads[0])

    def march(slip: Any) -> tuple[list[list[Any]], Any, Any]:
        shares, carried, slip_slope, slope = [], 0.0, 1.0, 0.0
        for station in leads:
            bearing = [(slip + lead).real > 0 for lead in station]
            shares.append([(slip + lead) * bears for lead, bears in zip(station, bearing, strict=True)])
            carried = carried + sum(shares[-1]) / lines
            slope = slope + slip_slope * sum(bearing) / lines
            slip, slip_slope = slip + ratio * (2 * carried - stations), slip_slope + 2 * ratio * slope
        return shares, carried - stations, slope

    def step_at(slip: Any) -> Any:
        _, excess, slope = march(slip)
        return excess / slope

    shares, excess, _ = march(newton(step_at, stations - sum(leads[0]) / lines))
    balanced = abs(excess.real) < _BALANCED * stations  # marching loses digits on a long joint of stiff bolts
    return [[only_where(balanced, share) for share in station] for station in shares]
