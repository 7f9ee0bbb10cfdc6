"""A study's `random` and `correlation` entries as laws."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation import convert, factor_and_offset, read_units
from uav_mdo.files import read_amount, read_column, written_units
from uav_mdo.study.models._loading import named_path
from uav_mdo.study.models._variable_info import VariableInfo
from uav_mdo.study.planning._entries import check_bare_units, shown
from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.study.schema._source import Source
from uav_mdo.uncertainty import Interval, Law, Predictive, Truncated, as_law, fit_law, law_name

_PARAMETERS = ("mean", "std", "cov", "lower", "upper", "mode")
_WITH_UNITS = ("mean", "std", "lower", "upper", "mode", "loc", "scale")
_OF_A_FILE = ("column", "sheet", "decimal", "predictive")
_FEW_VALUES = 30
_OTHER_UNITS = 50  # a ratio that a percentage, or seconds for minutes, would pass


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
    misplaced = _OF_A_FILE if entry.data is None else ("mean", "std", "cov", "mode", "parameters")
    for key in misplaced:
        if getattr(entry, key) not in (None, {}):
            cause = "the data give the law's parameters" if entry.data is not None else "there is no 'data' file"
            raise source.error((*at, key), f"{cause}: remove this key")
    with source.at(*at):
        units = variable.units if entry.data is not None else _law_units(entry, variable)
        given = {key: amount for key in _PARAMETERS if (amount := getattr(entry, key)) is not None}
        for key in entry.parameters.keys() & {*given, "law", "units"}:
            raise InputError(f"'{key}' is given twice, or belongs beside 'law': remove it from 'parameters'")
        parameters = {}
        for key, amount in {**given, **entry.parameters}.items():
            with source.at(*at, key):
                bare = entry.units or (units if key in entry.parameters else variable.units)
                parameters[key] = _parameter(key, amount, bare, units, variable)
        if entry.data is not None:
            return _fitted(source, entry, variable, parameters)
        return PlannedLaw(as_law({**({"law": entry.law} if entry.law else {}), **parameters, "units": units}))


def doubts_about(law: Law | Interval, centre: Floats, variable: VariableInfo) -> list[str]:
    """Signs of a slip in the units. `centre` is the nominal value, in those of the law."""
    doubts = []
    default = variable.value.ravel()
    if law.mean is not None and not np.isin(default, (0, 1)).any():  # those stand for no value
        mean = np.ravel(convert(centre, law.units, variable.units))
        if mean.all() and np.all(np.abs(np.log(np.abs(mean / default))) > np.log(_OTHER_UNITS)):
            cause = f"'{variable.name}' has a mean of {shown(mean, variable)}"
            doubts.append(f"{cause}, far from the model's own {shown(default, variable)}: check the units.")
    if isinstance(law, Law) and (declared := variable.declaration) is not None:
        mean = centre.ravel()
        ends = [law.at(np.full(mean.size, z), mean, law.std_at(mean)) for z in (-1.0, 1.0)]
        try:
            declared.check(convert(np.array(ends), law.units or variable.units, declared.units))
        except InputError:
            doubts.append(
                f"'{variable.name}' must be {declared.valid_range}, and over 15 % of its draws are not: "
                "check its scatter, or give its law a lower or upper bound."
            )
    return doubts


def _law_units(entry: RandomInput, variable: VariableInfo) -> str | None:
    """The variable's units, unless the law is written on a scale with another zero: 10 % of 20 degC is 2 K.

    A law of SciPy's keeps the units that it is written in, since its shapes and its default scale count in them.
    """
    if entry.parameters:
        amounts = [written_units(entry.parameters.get(key)) for key in ("loc", "scale")]
        if any(amounts) and "scale" not in entry.parameters:
            raise InputError("loc has units, so the default scale of 1 is in doubt: add scale")
        if (
            any(amounts)
            and not entry.units
            and any(
                entry.parameters.get(key) and not written
                for key, written in zip(("loc", "scale"), amounts, strict=True)
            )
        ):
            raise InputError("only one of loc and scale has units: give them on both")
        written = (read_units(entry.units) if entry.units else None) or amounts[0] or amounts[1]
        factor_and_offset(written or variable.units, variable.units)
        return written or variable.units
    written = written_units(entry.mean) or (read_units(entry.units) if entry.units else None)
    return written if written and factor_and_offset(written, variable.units)[1] else variable.units


def _parameter(key: str, amount: Any, bare: str | None, units: str | None, variable: VariableInfo) -> Any:
    if key not in _WITH_UNITS:
        return read_amount(amount, None)
    if key == "std" and variable.units is None and written_units(amount) == "percent":
        raise InputError(f"a std of {amount} may mean a share of the mean: give that as cov, or else a plain number")
    return read_amount(amount, units, bare=None if bare == units else bare, difference=key in ("std", "scale"))


def _fitted(source: Source, entry: RandomInput, variable: VariableInfo, bounds: dict[str, Any]) -> PlannedLaw:
    if entry.column is None:
        raise InputError("add the key 'column', with the heading of the measurements")
    path = named_path(source.folder, entry.data or "")
    try:
        version = path.resolve(), path.stat().st_mtime_ns, path.stat().st_size
    except (OSError, ValueError):
        version = None  # reading says why
    planned, extremes = _fit_file(path, version, entry.model_dump_json(exclude_defaults=True), variable.units)
    law = planned.law
    if bounds and isinstance(law, Law):
        law = Truncated(law, **bounds)
        for value in (value for value in extremes if not law.holds(value)):
            raise InputError(
                f"{entry.data} holds {shown(value, variable)}, which is beyond the bounds: mend one of them"
            )
    return PlannedLaw(
        law, planned.fit, tuple(f"'{variable.name}' from {entry.data}: {text}" for text in planned.warnings)
    )


@lru_cache(maxsize=64)  # a sweep plans its study at every point
def _fit_file(
    path: Path, _version: object, entry_json: str, units: str | None
) -> tuple[PlannedLaw, tuple[float, float]]:
    """The fit, and the least and greatest measurement."""
    entry = RandomInput.model_validate(json.loads(entry_json))
    column = read_column(
        path, entry.column or "", sheet=entry.sheet, decimal=entry.decimal, units=units or "1", given=entry.units
    )
    fit = fit_law(column.values, [law_name(entry.law)] if entry.law else None)
    law = as_law({"law": fit.law, "mean": fit.mean, "std": fit.std, "units": units})
    if entry.predictive and isinstance(law, Law):
        law = Predictive(law, column.values)
    is_exact = entry.predictive is None and fit.sample_size < _FEW_VALUES
    warnings = {
        f"{fit.sample_size} values say little about the tails, which set pf, yet the fit is used as if exact: "
        "add 'predictive: true' to allow for how few they are.": is_exact,
        f"the {fit.law} law fits poorly: it is up to {fit.ks_distance:.2f} off in probability.": fit.is_poor,
    }
    record: dict[str, Any] = {
        "file": entry.data,
        "column": entry.column,
        "sample_size": fit.sample_size,
        "law": fit.law,
    }
    record |= {"bic": fit.bic, "ks_distance": fit.ks_distance, "units": column.units}
    planned = PlannedLaw(law, record, (*column.notices, *(text for text, applies in warnings.items() if applies)))
    return planned, (column.values.min(), column.values.max())
