"""What the search may choose from, in the figures that the vehicle's model takes. A figure of 0 is left to the sizing.

A kind with no catalogue stays continuous. Its motor or controller is sized for each vehicle. Its diameter or energy,
which the optimiser would have moved, goes in small steps about the optimum.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.study.catalogues._catalogue import Catalogue, Figures
from uav_mdo.study.parts._vehicles import DRIVE_KINDS
from uav_mdo.vehicle import motor_of_mass

_DIAMETERS = 1.01 ** np.arange(-90, 71)
_ENERGIES = 1.005 ** np.arange(-300, 401)
_USUAL_CELLS = (2, 3, 4, 6, 8, 12, 14, 18, 24)
_RIVALS = 4  # as many as the choices given
NO_LIMIT = 1e9


@dataclass(frozen=True)
class Offers:
    """An offer is `count` of the part in a catalogue's `row`. Its mass and price are those of them all."""

    figures: Figures
    row: Indices
    count: Indices
    series: Indices

    def where(self, kept: np.ndarray) -> "Offers":
        figures = {key: values[kept] for key, values in self.figures.items()}
        return Offers(figures, self.row[kept], self.count[kept], self.series[kept])


@dataclass(frozen=True)
class Wiring:
    """Each of the `batteries` that the vehicle needs is a block of like packs. `bought` counts the spare ones too."""

    max_parallel: int
    max_series: int
    batteries: int
    bought: int


def make_offers(
    catalogues: Mapping[str, Catalogue], optimum: Mapping[str, Floats], wiring: Wiring, drives: Mapping[str, str]
) -> dict[str, Offers]:
    """By place, as are the `catalogues`."""
    given = {place: catalogue.figures for place, catalogue in catalogues.items()}
    offers, fixed = {}, [("pack", "cells", "data:battery:given_cells")]
    for drive, prefix in drives.items():
        rotors = 1 if prefix else int(optimum["data:layout:rotors"])
        propeller, motor, controller = (f"{drive}{kind}" for kind in DRIVE_KINDS)
        offers[propeller] = _propellers(given.get(propeller), optimum, prefix, rotors)
        offers[motor] = _motors(given.get(motor), optimum, rotors)
        offers[controller] = _controllers(given.get(controller), rotors)
        fixed += [(propeller, key, f"data:{prefix}propeller:given_{key}") for key in ("diameter", "pitch")]
    offers["pack"] = _packs(given["pack"], optimum, wiring) if "pack" in given else _sized_packs(given, optimum)
    for place, key, name in fixed:
        if optimum.get(name, 0) > 0:
            offers[place] = offers[place].where(np.isclose(offers[place].figures[key], optimum[name], rtol=0.01))
    return offers


def unrivalled(offers: Offers, *, by_price: bool, rivals: int | None = None) -> Offers:
    """Packs or controllers, but for those that so many `rivals` beat in mass or price and match in all else.

    With four, those could be neither the best nor a runner-up, and they loosen the search's bounds.
    """
    costs = ["price", "mass"] if by_price else ["mass"]
    figures = offers.figures
    if not figures["mass"].all():  # left continuous
        return offers
    less = [figures[key] for key in (*costs, "min_cells", "cells") if key in figures]
    more = [figures[key] for key in ("cells", "max_cells", "current", "energy", "power", "nominal") if key in figures]
    kept, table = np.empty(0, int), np.array([*less, *(-each for each in more)])
    for rows in np.array_split(np.argsort(table[0]), table.shape[1] // 200 + 1):
        others = table[:, np.concatenate([kept, rows]), None]
        beats = (others <= table[:, None, rows]).all(axis=0) & (others[0] < table[0, rows])
        kept = np.concatenate([kept, rows[beats.sum(axis=0) < (rivals or _RIVALS)]])
    return offers.where(np.sort(kept))


def sized_drive(optimum: Mapping[str, Floats], drive: str) -> dict[str, Offers]:
    """One offer in each place of a winged vehicle's drive, which leaves even the diameter to the sizing."""
    propeller = _offers(None, 1, **dict.fromkeys(("diameter", "pitch", "max_speed", "max_thrust"), 0.0))
    parts = (propeller, _motors(None, optimum, 1), _controllers(None, 1))
    return {f"{drive}{kind}": offers for kind, offers in zip(DRIVE_KINDS, parts, strict=True)}


def _offers(given: Figures | None, count: Indices | int, **figures: Floats | float) -> Offers:
    mass, price = (given["mass"], given["price"]) if given else (0.0, 0.0)
    figures = {"mass": np.multiply(count, mass), "price": np.multiply(count, price), **figures}
    counts, *columns = np.broadcast_arrays(np.atleast_1d(count), *figures.values())
    table = {key: np.nan_to_num(values.astype(float)) for key, values in zip(figures, columns, strict=True)}
    return Offers(table, np.arange(counts.size), counts, np.ones_like(counts))


def _or(given: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(given), otherwise, given)


def _cell_range(given: Figures | None) -> dict[str, Floats | float]:
    if given is None:
        return {"min_cells": 0.0, "max_cells": NO_LIMIT}
    return {"min_cells": given["min_cells"], "max_cells": _or(given["max_cells"], NO_LIMIT)}


def _propellers(given: Figures | None, optimum: Mapping[str, Floats], prefix: str, rotors: int) -> Offers:
    if given is not None:
        return _offers(given, rotors, **{key: given[key] for key in ("diameter", "pitch", "max_speed", "max_thrust")})
    name = f"data:{prefix}propeller"
    diameter = optimum[f"{name}:diameter"] * (1.0 if optimum[f"{name}:given_diameter"] else _DIAMETERS)
    pitch = optimum.get(f"{name}:given_pitch", 0.0)
    return _offers(None, rotors, diameter=diameter, pitch=pitch, max_speed=0.0, max_thrust=0.0)


def _motors(given: Figures | None, optimum: Mapping[str, Floats], rotors: int) -> Offers:
    """What a sheet leaves out is that of a usual motor of the same mass."""
    if given is None:
        sized = dict.fromkeys(("kv", "copper", "friction", "peak", "rated", "max_power"), 0.0)
        return _offers(None, rotors, **sized, **_cell_range(None))
    kv, usual = given["kv"], motor_of_mass(given["mass"], optimum)
    friction = _or(given["no_load_current"] / kv, usual["friction"])
    by_power = given["max_power"] / (given["max_cells"] * optimum["data:battery:cell:nominal_voltage"])
    peak = _or(_or(given["max_current"], _or(given["continuous_current"], by_power)) / kv - friction, usual["peak"])
    rated = _or(given["continuous_current"] / kv - friction, peak * usual["rated"] / usual["peak"])
    torques = {"peak": np.maximum(peak, 1 / NO_LIMIT), "rated": np.maximum(rated, 1 / NO_LIMIT), "friction": friction}
    copper, power = _or(given["resistance"] * kv**2, usual["copper"]), _or(given["max_power"], NO_LIMIT)
    return _offers(given, rotors, kv=kv, copper=copper, **torques, max_power=power, **_cell_range(given))


def _controllers(given: Figures | None, rotors: int) -> Offers:
    if given is None:
        return _offers(None, rotors, current=0.0, **_cell_range(None))
    boards = np.ceil(rotors / np.maximum(np.floor(_or(given["channels"], 1.0)), 1)).astype(int)
    return _offers(given, boards, current=given["current"], **_cell_range(given))


def _packs(given: Figures, optimum: Mapping[str, Floats], wiring: Wiring) -> Offers:
    """Sellers' C ratings can be bold, so the study's greatest rate holds too."""
    row, series, parallel = np.indices((given["mass"].size, wiring.max_series, wiring.max_parallel)).reshape(3, -1)
    series, block = series + 1, (series + 1) * (parallel + 1)
    energy = block * wiring.batteries * given["energy"][row]
    figures = {
        "mass": block * wiring.batteries * given["mass"][row],
        "price": block * wiring.bought * np.nan_to_num(given["price"][row]),
        "cells": series * given["cells"][row],
        "nominal": (given["voltage"] / given["cells"])[row],
        "energy": energy,
        "power": energy * np.fmin(given["c_rating"][row], optimum["data:battery:max_rate"]),
    }
    return Offers(figures, row, block * wiring.bought, series)


def _sized_packs(given: Mapping[str, Figures], optimum: Mapping[str, Floats]) -> Offers:
    """The cells are free only where a real motor or controller gives a reason to change them."""
    cells = [optimum["data:battery:cells"].item()]
    for drive in (figures for figures in given.values() if "max_cells" in figures):
        cells += [*_USUAL_CELLS, *drive["max_cells"][drive["max_cells"] <= max(_USUAL_CELLS)]]
    counts, energy = (
        each.ravel() for each in np.meshgrid(np.unique(cells), optimum["data:battery:energy"] * _ENERGIES)
    )
    nominal, rate = optimum["data:battery:cell:nominal_voltage"], optimum["data:battery:max_rate"]
    return _offers(None, 1, cells=counts, nominal=nominal, energy=energy, power=energy * rate)
