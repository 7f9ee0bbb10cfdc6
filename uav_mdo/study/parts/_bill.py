"""A combination as a bill of materials, in the trade's units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from uav_mdo.study.catalogues._catalogue import Catalogue
from uav_mdo.study.parts._offers import Offers
from uav_mdo.study.parts._search import Combination
from uav_mdo.study.parts._vehicles import Values

_RPM = 30 / np.pi
_TRADE = {
    **dict.fromkeys(("diameter", "pitch"), ("inch", 1 / 0.0254)),
    **dict.fromkeys(("max_current", "continuous_current", "no_load_current", "current"), ("A", 1)),
    **dict.fromkeys(("cells", "min_cells", "max_cells"), (None, 1)),
    "kv": ("rpm/V", _RPM),
    "resistance": ("mohm", 1e3),
    "max_power": ("W", 1),
    "max_speed": ("rpm", _RPM),
    "max_thrust": ("N", 1),
    "capacity": ("mA*h", 1e3),
    "c_rating": ("1/h", 1),
}
_SIZED_MASS = {  # on rotors, and in a cruise drive
    "propeller": ("weight:propellers", "propeller:mass"),
    "motor": ("weight:motors", "motor:mass"),
    "controller": ("weight:escs", "esc:mass"),
    "pack": ("weight:battery",),
}


def bill_of(
    found: Combination,
    sized: Values,
    offers: Mapping[str, Offers],
    catalogues: Mapping[str, Catalogue],
    drives: Mapping[str, str],
) -> dict[str, Any]:
    """`sized` holds the outputs of its sizing. A part that is left continuous has no name, and only its `needs`."""
    outputs = {name.removeprefix("data:"): np.ravel(value).item() for name, value in sized.items()}
    items: list[dict[str, Any]] = []
    for place, number in found.offers.items():
        offer, kind = offers[place], place.split()[-1]
        row, quantity, series = (int(each[number]) for each in (offer.row, offer.count, offer.series))
        prefix = "" if kind == "pack" else drives[place.removesuffix(kind)]
        needs = _in_trade(_needs(kind, outputs, prefix))
        item = {"kind": place, "quantity": quantity, "in_series": series, "needs": needs}
        if catalogue := catalogues.get(place):
            figures = {key: values[row] for key, values in catalogue.figures.items()}
            item |= {"name": catalogue.names[row], "file": catalogue.label, "line": catalogue.lines[row]}
            item |= {"mass": figures["mass"], "price": figures["price"], "figures": _in_trade(figures)}
        else:
            item["mass"] = outputs[prefix + _SIZED_MASS[kind][bool(prefix)]] / quantity
        items.append(item)
    return {
        "mass": found.mass,
        "price": sum(item["quantity"] * item["price"] for item in items if "price" in item),
        "span": outputs.get("wing:span") or outputs["airframe:span"],
        "hover_throttle": outputs.get("performance:hover_throttle"),
        "items": items,
    }


def _needs(kind: str, outputs: Mapping[str, float], prefix: str) -> dict[str, float]:
    """With the sizing's margins. Those of the pack are for all its packs together."""
    cells = outputs["battery:cells"]
    outputs = {**outputs, **{name.replace(prefix, ""): value for name, value in outputs.items() if prefix in name}}
    if kind == "propeller":
        return {"diameter": outputs["propeller:diameter"], "pitch": outputs["propeller:pitch"]}
    if kind == "motor":
        amps = outputs["motor:kv"] * (outputs["needed:motor:peak_torque"] + outputs["motor:friction_torque"])
        return {
            "kv": outputs["needed:motor:kv"],
            "max_current": amps,
            "max_power": outputs["motor:max_power"],
            "cells": cells,
        }
    if kind == "controller":
        return {"current": outputs["needed:esc:rated_current"], "cells": cells}
    return {"cells": cells, "capacity": outputs["battery:capacity"], "c_rating": outputs["battery:c_rating"]}


def _in_trade(figures: Mapping[str, float]) -> dict[str, Any]:
    return {
        key: {"value": float(f"{value * _TRADE[key][1]:.12g}"), "units": _TRADE[key][0]}
        for key, value in figures.items()
        if key in _TRADE and np.isfinite(value)
    }
