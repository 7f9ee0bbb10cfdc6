"""Laws and limits from a configuration file, read as those of a study file are."""

import logging
from pathlib import Path
from typing import Any

from uav_mdo._errors import InputError
from uav_mdo.study import (
    Model,
    Models,
    Source,
    Study,
    VariableTable,
    find_input,
    find_variable,
    plan_law,
    plan_limit,
    read_study,
)
from uav_mdo.uncertainty import AnyLimit, RandomInputs

_log = logging.getLogger(__name__)


def read_uncertainty(options: Any, variables: VariableTable, *, label: str, folder: Path) -> dict[str, Any]:
    """New values for the options `random`, `correlation` and `limits`, where they hold plain data.

    Errors start with `label`, and the paths of measurements start from `folder`.
    """
    written = {key: options[key] for key in ("random", "correlation", "limits") if _is_plain(options[key])}
    source = Source(label, folder, {"model": label, **written}, label)
    study = read_study(source)
    read: dict[str, Any] = {}
    if "random" in written:
        is_scoped = any(key in options and options[key] for key in ("scope", "hold"))
        read |= {"random": _random(source, study, variables, is_scoped), "correlation": None}
    elif options["correlation"]:
        raise InputError(f"{label}: correlation goes with laws given as plain data; give it to RandomInputs instead")
    if "limits" in written:
        read["limits"] = _limits(source, study, variables)
    if "random" in written and not study.random and any(entry.pf or entry.beta for entry in study.limits.values()):
        _log.warning("%s: there are no random inputs, so the limits are held with no margin for scatter.", label)
    return read


def _random(source: Source, study: Study, variables: VariableTable, is_scoped: bool) -> RandomInputs:
    find = find_variable if is_scoped else find_input  # a scope may draw what the rest of the model computes
    laws = {}
    for name, entry in study.random.items():
        with source.at("random", name):
            planned = plan_law(source, entry, find(name, variables))
        laws[name] = planned.law
        for warning in planned.warnings:
            _log.warning("%s", warning)
    with source.at("correlation"):
        return RandomInputs(laws, study.correlation)


def _limits(source: Source, study: Study, variables: VariableTable) -> list[AnyLimit]:
    for name, entry in study.limits.items():
        if entry.pf_per_hour is not None:  # a study solves again until its flight time settles
            cause = "only a study file takes this target: give pf, the rate times the hours of one flight"
            raise source.error(("limits", name, "pf_per_hour"), cause)
    models = Models(Model(lambda: None, variables, (), (), (), (), is_multirotor=False), None)
    return [plan_limit(source, ("limits", name), entry, models) for name, entry in study.limits.items()]


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(_is_plain, value.values()))
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, str | int | float)
