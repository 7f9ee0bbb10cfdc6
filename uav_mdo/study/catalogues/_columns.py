"""The four kinds of part, and the columns of their catalogues under the headings that sellers use."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    """`units` are those that it is read in, and `usual` the trade's. It needs none in the file if they are `implied`.

    The first of the `headings` that a table has is taken.
    """

    headings: tuple[str, ...]
    units: str = "1"
    usual: str = ""
    implied: bool = False


@dataclass(frozen=True)
class Kind:
    """`titles` name its file or sheet. A row needs a value in one column of each entry of `required`."""

    name: str
    titles: tuple[str, ...]
    columns: dict[str, Column]
    required: tuple[tuple[str, ...], ...]


def _each(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def _greatest(quantities: str) -> tuple[str, ...]:
    forms = _each("max {}, maximum {}, peak {}, {} max, max burst {}, burst {}")
    return tuple(form.format(each) for form in forms for each in _each(quantities))


def _lasting(quantities: str) -> tuple[str, ...]:
    forms = _each("continuous {}, cont {}, max continuous {}, max cont {}, constant {}, rated {}, {} continuous")
    return tuple(form.format(each) for form in forms for each in _each(quantities))


NAME = _each("name, part name, product name, model name, model, product, part, item, description, part number, sku")
MAKER = _each("brand, maker, manufacturer, make")
CHEMISTRY = _each("chemistry, cell type, type")
SIZE = _each("size, diameter x pitch, dia x pitch, dimensions")
PRICE = _each("price, unit price, price each, cost, unit cost")
_MASS = Column(_each("weight incl cables, weight with cables, mass, weight, net weight, unit weight, wt"), "kg", "g")
_VOLTAGES = _each("rated voltage, input voltage, operating voltage, voltage range, nominal voltage, voltage, volts")
_CELLS = (
    *_each("cells, cell count, lipo cells, cells in series, cell range, number of cells, no of cells"),
    *_each("series, s, lipo, battery, configuration, config"),
    *_VOLTAGES,
)
_CELL_RANGE = {
    "cells": Column(_CELLS),
    "min_cells": Column(_each("min cells, minimum cells, cells min, min s, s min")),
    "max_cells": Column(_greatest("cells, s, voltage")),
    "max_voltage": Column((*_greatest("voltage"), *_VOLTAGES), "V", "V"),
}
_RESISTANCE = _each("resistance, internal resistance, winding resistance, phase resistance, rm, ri, r")
_IDLE = _each("no load current, idle current, noload current, io, i0")
_DISCHARGE = (
    *_lasting("discharge, discharge rate, discharge current"),
    *_each("discharge rate, discharge rating, discharge current, discharge, max discharge"),
)
_C_RATING = (*_each("c rating, continuous c, cont c, c rate, c"), *_DISCHARGE, "max c")
_AMPS = "current, amps"
_RATING = _each("cont peak current, current, amps, current rating, rating, max current, maximum current, max amps")

KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "propeller",
            _each("propeller, propellers, prop, props"),
            {
                "mass": _MASS,
                "diameter": Column(_each("diameter, dia, diam, d, length"), "m", "in"),
                "pitch": Column(("pitch",), "m", "in"),
                "blades": Column(_each("blades, blade count, number of blades, no of blades")),
                "max_speed": Column((*_greatest("rpm, speed"), "rpm limit"), "rad/s", "rpm"),
                "max_thrust": Column((*_greatest("thrust"), "thrust limit", "thrust limitation"), "N", "kg"),
            },
            (("mass",), ("diameter",), ("pitch",)),
        ),
        Kind(
            "motor",
            _each("motor, motors"),
            {
                "mass": _MASS,
                "kv": Column(
                    _each("kv, kv rating, kv value, speed constant, rpm v, rpm per volt"), "rad/s/V", "rpm/V", True
                ),
                "resistance": Column(_RESISTANCE, "ohm", "mohm"),
                "no_load_current": Column(_IDLE, "A", "A"),
                "continuous_current": Column(_lasting(_AMPS), "A", "A"),
                "max_current": Column((*_greatest(_AMPS), "imax", "i max", "current", "amps"), "A", "A"),
                "max_power": Column((*_greatest("power, watts"), *_lasting("power"), "power", "watts"), "W", "W"),
                **_CELL_RANGE,
            },
            (("mass",), ("kv",)),
        ),
        Kind(
            "controller",
            _each("controller, controllers, esc, escs"),
            {
                "mass": _MASS,
                "current": Column((*_lasting(_AMPS), *_RATING), "A", "A"),
                "channels": Column(_each("channels, outputs")),
                **_CELL_RANGE,
            },
            (("mass",), ("current",)),
        ),
        Kind(
            "pack",
            _each("pack, packs, battery, batteries"),
            {
                "mass": _MASS,
                "cells": Column(_CELLS),
                "voltage": Column(_each("nominal voltage, voltage, volts"), "V", "V"),
                "capacity": Column(_each("capacity, nominal capacity, rated capacity, mah, ah"), "A*h", "mAh"),
                "energy": Column(_each("energy, wh"), "W*h", "Wh"),
                "c_rating": Column(_C_RATING),
                "max_current": Column(
                    (*_lasting("current"), *_DISCHARGE, "max current", "max discharge current"), "A", "A"
                ),
            },
            (("mass",), ("cells", "voltage"), ("capacity", "energy")),
        ),
    )
}
# A heading with one of these words has said its units.
UNITS_IN_WORDS = {"mah": "mAh", "ah": "Ah", "wh": "Wh", "amps": "A", "watts": "W", "volts": "V", "rpm": "rpm"}
