"""A study's `random` and `correlation` entries as laws."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from uav_mdo._errors import InputError
from uav_mdo.evaluation import convert, factor_and_offset, read_units
from uav_mdo.files import read_amount, read_column, written_units
from uav_mdo.study.models._loading import named_path
from uav_mdo.study.models._variable_info import VariableInfo
from uav_mdo.study.planning._entries import check_bare_units
from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.study.schema._source import Source
from uav_mdo.uncertainty import Fit, Interval, Law, as_law, fit_law

_PARAMETERS = ("mean", "std", "cov", "lower", "upper")
_FEW_VALUES = 30


@dataclass(frozen=True)
class PlannedLaw:
    """`fit` is the entry of results.json, for a law from measurements."""

    law: Law | Interval
    fit: dict[str, Any] | None = None
    warnings: tuple[str, ...] = ()


def plan_law(source: Source, entry: RandomInput, variable: VariableInfo) -> PlannedLaw:
    at = ("random", variable.name)
    with source.at(*at, "units"):
        check_bare_units(entry.units, variable)
    name = entry.law and re.sub(r"[-_ ]", "", entry.law).lower()
    misplaced = _PARAMETERS if entry.data is not None else ("column", "sheet", "decimal")
    for key in misplaced:
        if getattr(entry, key) is not None:
            cause = "the data give the law's parameters" if entry.data is not None else "there is no 'data' file"
            raise source.error((*at, key), f"{cause}: remove this key")
    with source.at(*at):
        if entry.data is not None:
            return _fitted(source, entry, name, variable)
        units = _law_units(entry, variable)
        parameters = {}
        for key in _PARAMETERS:
            if (amount := getattr(entry, key)) is not None:
                with source.at(*at, key):
                    parameters[key] = _parameter(key, amount, entry.units or variable.units, units, variable)
        return PlannedLaw(as_law({**({"law": name} if name else {}), **parameters, "units": units}))


def _law_units(entry: RandomInput, variable: VariableInfo) -> str | None:
    """The variable's units, unless the law is written on a scale with another zero: 10 % of 20 degC is 2 K."""
    written = written_units(entry.mean) or (read_units(entry.units) if entry.units else None)
    return written if written and factor_and_offset(written, variable.units)[1] else variable.units


def _parameter(key: str, amount: Any, bare: str | None, units: str | None, variable: VariableInfo) -> Any:
    if key == "cov":
        return read_amount(amount, None)
    if key == "std" and variable.units is None and written_units(amount) == "percent":
        raise InputError(f"a std of {amount} may mean a share of the mean: give that as cov, or else a plain number")
    return read_amount(amount, units, bare=None if bare == units else bare, difference=key == "std")


def _fitted(source: Source, entry: RandomInput, law: str | None, variable: VariableInfo) -> PlannedLaw:
    if entry.column is None:
        raise InputError("add the key 'column', with the heading of the measurements")
    path = named_path(source.folder, entry.data or "")
    try:
        version = path.resolve(), path.stat().st_mtime_ns, path.stat().st_size
    except (OSError, ValueError):
        version = None  # reading says why
    fit, warnings = _fit_file(path, version, entry, law, variable.units)
    record = {"file": entry.data, "column": entry.column, "sample_size": fit.sample_size, "law": fit.law}
    return PlannedLaw(
        as_law({"law": fit.law, "mean": fit.mean, "std": fit.std, "units": variable.units}),
        {**record, "bic": fit.bic, "ks_distance": fit.ks_distance},
        tuple(f"'{variable.name}' from {entry.data}: {warning}" for warning in warnings),
    )


@lru_cache(maxsize=64)  # a sweep plans its study at every point
def _fit_file(
    path: Path, _version: object, entry: RandomInput, law: str | None, units: str | None
) -> tuple[Fit, list[str]]:
    column = read_column(path, entry.column or "", sheet=entry.sheet, decimal=entry.decimal)
    written = _data_units(column.units, entry.units, path)
    values = column.values if written is None else convert(column.values, read_units(written), units)
    fit = fit_law(values, [law] if law else None)
    warnings = {
        f"no units are given, so the values are taken to be in {units}.": written is None and units is not None,
        f"{column.blanks} row(s) with no value are left out.": column.blanks > 0,
        f"{fit.sample_size} values say little about the tails, which set pf.": fit.sample_size < _FEW_VALUES,
        f"the {fit.law} law fits poorly: it is up to {fit.ks_distance:.2f} off in probability.": fit.is_poor,
    }
    return fit, [text for text, applies in warnings.items() if applies]


def _data_units(in_file: str | None, in_study: str | None, path: Path) -> str | None:
    if in_file is None:
        return in_study
    try:
        units = read_units(in_file)
    except InputError:
        if in_study is None:
            raise InputError(f"'{in_file}' in the heading of {path} is not a unit: add 'units' (1 for none)") from None
        return in_study
    if in_study is not None and factor_and_offset(units, read_units(in_study)) != (1, 0):
        raise InputError(f"{path} gives the units as {in_file}, and the study as {in_study}: keep one")
    return in_file
