"""A user's catalogues: where they are, and each part's figures, checked."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.files import quoted, sheet_names
from uav_mdo.report import listed
from uav_mdo.study.catalogues._columns import KINDS, Kind
from uav_mdo.study.catalogues._sheet import TEXT_SUFFIXES, Sheet

Place = tuple[Path, str | None]  # a file, and a workbook's sheet
Figures = dict[str, Floats]
_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls")
_NOMINAL, _CHARGED = 3.7, 4.2  # V, of a lithium-polymer cell
_NOMINAL_RANGE = (3.0, 3.95)  # from iron phosphate to high-voltage polymer
_CHEMISTRIES = {r"(?i:lifepo|\blfp\b)|\bLiFe\b": 3.2, r"(?i)li[\W_]?ion|lithium[\W_]ion|\b(18650|21700)\b": 3.6}  # V
# Outside these, some units are wrong.
_SPECIFIC_ENERGY = (20, 600)  # W*h/kg
_PROPELLER_MASS = (0.02, 6.0)  # kg, over the diameter (m) to the power 2.4; usually 0.25 to 0.5
_WINDING_LOSS = (0.08, 150.0)  # W/(N*m)**2, times the mass (kg) to the power 5/3; usually 2 to 8
_AMPS_PER_KG = (10.0, 4e4)  # of a motor or a controller
_PITCH_RATIOS = (0.25, 0.75)  # the rotor's blades never stall, so it would flatter a coarser pitch


@dataclass(frozen=True)
class Catalogue:
    """`figures` are in the units of the kind's columns, with NaN for those that are not given."""

    kind: str
    label: str
    names: list[str]
    lines: list[int]
    figures: Figures
    currency: str = ""
    notices: tuple[str, ...] = ()

    def taking(self, rows: Indices) -> "Catalogue":
        figures = {key: values[rows] for key, values in self.figures.items()}
        return replace(self, names=[self.names[k] for k in rows], lines=[self.lines[k] for k in rows], figures=figures)

    def without(self, unwanted: np.ndarray, cause: str) -> "Catalogue":
        if not unwanted.any():
            return self
        lines = listed((str(self.lines[row]) for row in np.flatnonzero(unwanted)), 8)
        notice = f"{self.label}: these lines are left out, since {cause}: {lines}."
        return replace(self.taking(np.flatnonzero(~unwanted)), notices=(*self.notices, notice))


def find_catalogues(path: Path) -> dict[str, Place]:
    """By kind: the files of a folder, the sheets of a workbook, or one file, each named for its kind."""
    if not path.exists():
        raise InputError(f"there is no folder or file {path}")
    places: list[Place]
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in _SUFFIXES]
        places = [(file, None) for file in files if not file.name.startswith((".", "~"))]
    else:
        places = [(path, sheet) for sheet in sheet_names(path) if _kinds_in(sheet)] or [(path, None)]
    found: dict[str, Place] = {}
    for file, sheet in places:
        kinds = _kinds_in(sheet or file.stem)
        if len(kinds) > 1:
            raise InputError(f"{quoted(sheet or file.name)} in {path} is named for two kinds of part: rename it")
        if kinds and (other := found.setdefault(kinds[0], (file, sheet))) != (file, sheet):
            both = f"{quoted(other[1] or other[0].name)} and {quoted(sheet or file.name)}"
            raise InputError(f"{path} has two catalogues of {kinds[0]}s, {both}: join them, or rename one")
    if not found:
        names = "propellers, motors, controllers or packs"
        raise InputError(f"{path} has no catalogue: name each CSV file, or each sheet of a workbook, {names}")
    return {kind: found[kind] for kind in KINDS if kind in found}


def _kinds_in(title: str) -> list[str]:
    words = set(re.findall(r"[a-z]+", title.lower()))
    kinds = [name for name, kind in KINDS.items() if words & set(kind.titles)]
    return ["controller"] if kinds == ["motor", "controller"] and re.search("(?i)motor.?contr", title) else kinds


def read_catalogue(kind: Kind, place: Place, decimal: str | None = None) -> Catalogue:
    sheet = Sheet(kind, *place, decimal)
    figures = {key: sheet.numbers(key) for key in kind.columns if not key.endswith("cells")}
    figures["price"], currency = sheet.prices()
    if kind.name == "pack":
        figures["cells"], most = sheet.cell_counts("cells")
        _refuse(sheet, most > figures["cells"], "a pack has one number of cells, not a range")
    elif "cells" in kind.columns:
        figures |= _cell_range(sheet, figures.pop("max_voltage"))
    for keys in kind.required:
        missing = np.logical_and.reduce([np.isnan(figures[key]) for key in keys])
        _refuse(sheet, missing, f"this {kind.name} has no {keys[0]}: give it, or remove the row")
    if kind.name == "pack":
        figures |= _pack_figures(sheet, figures)
    if kind.name == "motor":
        least = np.fmin(figures["max_current"], figures["continuous_current"])
        _refuse(sheet, figures["no_load_current"] >= least, "the no-load current is not below the current allowed")
    if kind.name == "controller":
        is_fourfold = [bool(re.search(r"(?i)\b4[ -]?in[ -]?1\b", name)) for name in sheet.texts("name")]
        figures["channels"] = np.where(np.isnan(figures["channels"]) & is_fourfold, 4, figures["channels"])
    _check_sizes(sheet, figures)
    names = [
        f"{maker} {name}".strip() if not name.startswith(maker) else name
        for maker, name in zip(sheet.texts("maker"), sheet.texts("name"), strict=True)
    ]
    _refuse(sheet, np.array([not name for name in names]), f"this {kind.name} has no name")
    notices = [f"these columns are not used: {listed(map(quoted, sheet.unread), 8)}."] if sheet.unread else []
    notices = [f"{sheet.label}: {notice}" for notice in (*sheet.notices, *notices)]
    catalogue = Catalogue(kind.name, sheet.label, names, sheet.lines, figures, currency, tuple(notices))
    return _distinct(_modelled(catalogue) if kind.name == "propeller" else catalogue)


def _check_sizes(sheet: Sheet, figures: Figures) -> None:
    """A figure that is a thousand times off would otherwise make a part the best by far, or hide it."""
    kind, mass = sheet.kind.name, figures["mass"]
    ratios = {}
    if kind == "propeller":
        ratios["diameter"] = mass / figures["diameter"] ** 2.4, _PROPELLER_MASS
    if kind == "motor":
        ratios["current"] = np.fmax(figures["max_current"], figures["continuous_current"]) / mass, _AMPS_PER_KG
        ratios["resistance and Kv"] = figures["resistance"] * figures["kv"] ** 2 * mass ** (5 / 3), _WINDING_LOSS
    if kind == "controller":
        ratios["current"] = figures["current"] / mass, _AMPS_PER_KG
    for words, (ratio, (low, high)) in ratios.items():
        _refuse(sheet, (ratio < low) | (ratio > high), f"no {kind} has this mass with this {words}: check their units")


def _distinct(catalogue: Catalogue) -> Catalogue:
    """A part that is listed twice counts once, at its lower price. Unlike parts of one name are told apart by line."""
    table = np.nan_to_num([values for key, values in catalogue.figures.items() if key != "price"]).T
    firsts: dict[tuple[str, bytes], int] = {}
    for row in np.argsort(catalogue.figures["price"], kind="stable"):
        firsts.setdefault((catalogue.names[row], table[row].tobytes()), row)
    kept = catalogue.without(
        ~np.isin(np.arange(len(table)), list(firsts.values())), "they repeat another at no lower price"
    )
    counts = Counter(kept.names)
    names = [name + f" (line {line})" * (counts[name] > 1) for name, line in zip(kept.names, kept.lines, strict=True)]
    return replace(kept, names=names)


def _refuse(sheet: Sheet, is_wrong: np.ndarray, cause: str) -> None:
    for row in np.flatnonzero(is_wrong)[:1]:
        raise sheet.error(row, cause)


def _cell_range(sheet: Sheet, voltage: Floats) -> Figures:
    """A voltage is the nominal one of some number of cells, or else a ceiling that they must meet when charged."""
    nominal = np.round(voltage / _NOMINAL)
    by_voltage = np.where(abs(voltage - nominal * _NOMINAL) < 0.05, nominal, np.floor(voltage / _CHARGED + 0.01))
    least, most = sheet.cell_counts("cells")
    least, most = np.fmax(least, sheet.cell_counts("min_cells")[0]), np.fmin(most, sheet.cell_counts("max_cells")[1])
    most = np.where(np.isnan(most), by_voltage, most)
    _refuse(sheet, least > most, "the least number of cells is above the greatest")
    return {"min_cells": least, "max_cells": most}


def _pack_figures(sheet: Sheet, given: Mapping[str, Floats]) -> Figures:
    """Any of cells and voltage, and of capacity and energy, gives the other. The two of each must agree."""
    nominal = np.array(
        [_cell_voltage(" ".join(texts)) for texts in zip(*map(sheet.texts, ("name", "chemistry")), strict=True)]
    )
    voltage = np.where(np.isnan(given["voltage"]), given["energy"] / given["capacity"], given["voltage"])
    cells = np.where(np.isnan(given["cells"]), np.maximum(np.round(voltage / nominal), 1), given["cells"])
    is_odd = (voltage < _NOMINAL_RANGE[0] * cells) | (voltage > _NOMINAL_RANGE[1] * cells)
    _refuse(sheet, is_odd, "the voltage, or the energy over the capacity, is not 3.0 to 3.95 V a cell, as is nominal")
    voltage = np.where(np.isnan(voltage), nominal * cells, voltage)
    capacity = np.where(np.isnan(given["capacity"]), given["energy"] / voltage, given["capacity"])
    energy = np.fmin(given["energy"], capacity * voltage)
    _refuse(sheet, abs(given["energy"] / (capacity * voltage) - 1) > 0.1, "the energy is not voltage times capacity")
    specific = energy / given["mass"]
    for row in np.flatnonzero((specific < _SPECIFIC_ENERGY[0]) | (specific > _SPECIFIC_ENERGY[1]))[:1]:
        raise sheet.error(row, f"no pack holds {specific[row]:.3g} Wh/kg: check its mass, its capacity and their units")
    c_rating = np.fmin(given["c_rating"], given["max_current"] / capacity)
    return {"cells": cells, "voltage": voltage, "capacity": capacity, "energy": energy, "c_rating": c_rating}


def _cell_voltage(words: str) -> float:
    return next((volts for pattern, volts in _CHEMISTRIES.items() if re.search(pattern, words)), _NOMINAL)


def _modelled(propellers: Catalogue) -> Catalogue:
    blades = propellers.figures["blades"]
    propellers = propellers.without(np.isfinite(blades) & (blades != 2), "the model's propellers have two blades")
    ratio, (low, high) = propellers.figures["pitch"] / propellers.figures["diameter"], _PITCH_RATIOS
    cause = f"the model holds for a pitch of {low} to {high} of the diameter"
    return propellers.without((ratio < low - 1e-9) | (ratio > high + 1e-9), cause)
