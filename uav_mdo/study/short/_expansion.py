"""The ordinary study that a short form stands for. Whatever else the study says takes the place of those defaults."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from uav_mdo._errors import nearest_hint
from uav_mdo.files import Location, quoted
from uav_mdo.safety import Layout
from uav_mdo.study.planning._overrides import ALTERNATIVES
from uav_mdo.study.schema._section import validated
from uav_mdo.study.schema._short import Fly, ShortForm, Size
from uav_mdo.study.schema._source import Source
from uav_mdo.study.short._amounts import read_amounts, written
from uav_mdo.study.short._kind import Data, Task
from uav_mdo.study.short._vehicles import VEHICLES

_FORMS: dict[str, type[ShortForm]] = {"size": Size, "fly": Fly}
_DEFAULT_MISSION = {"range": 15e3, "hover": 120.0}
_BEYOND_ANY_BATTERY = 500  # Wh/kg
_OPTION_KEYS = {"layout": "layout", "max_failures": "failures", "legs": "range"}


def expanded(source: Source) -> Source:
    """A study without a short form is returned as it is."""
    named = [name for name in _FORMS if name in source.data]
    if source.is_expanded or not named:
        return source
    if len(named) > 1:
        raise source.error(("fly",), "a study either sizes a vehicle or flies one: keep 'size' or 'fly'")
    [name] = named
    form = validated(_FORMS[name], source.data[name], source, (name,))
    task = _task(form, source, name)
    amounts = _completed(read_amounts(form, source, name), form, source, name)
    if form.layout is not None:
        with source.at(name, "layout"):
            Layout.from_data(form.layout)
    with source.at(name):
        amounts |= task.implied(amounts)
        study = task.study(form, amounts)
    study["inputs"] = {task.inputs[key]: written(key, amounts[key]) for key in amounts if key in task.inputs}
    keys: dict[Location, str] = {("inputs", variable): key for key, variable in task.inputs.items()}
    keys |= {("model_options", option): key for option, key in _OPTION_KEYS.items()}
    origins = {at: source.origins[name, key] for at, key in keys.items() if (name, key) in source.origins}
    data = {name: source.data[name], **_merged(study, source.data, ())}
    return replace(source, data=data, origins={**origins, **source.origins}, is_expanded=True)


def _task(form: ShortForm, source: Source, name: str) -> Task:
    if form.vehicle not in VEHICLES:
        cause = f"there is no kind of vehicle {quoted(form.vehicle)}; {nearest_hint(form.vehicle, VEHICLES)}"
        raise source.error((name, "vehicle"), cause)
    task: Task = getattr(VEHICLES[form.vehicle], name)
    for key in sorted(form.model_fields_set - {"vehicle", *task.inputs, *task.other_keys}):
        raise source.error((name, key), f"the vehicle {form.vehicle} has no use for this: leave it out")
    return task


def _completed(amounts: dict[str, float], form: ShortForm, source: Source, name: str) -> dict[str, float]:
    """With the amounts that others imply, and checked against each other."""
    if isinstance(form, Size):
        if form.deterministic and form.pf is not None:
            raise source.error((name, "pf"), "a deterministic design has no target: keep one of the two")
        if not amounts.keys() & _DEFAULT_MISSION.keys():
            amounts |= _DEFAULT_MISSION | ({} if VEHICLES[form.vehicle].can_hover else {"hover": 0.0})
        if not any(map(amounts.get, _DEFAULT_MISSION)):
            raise source.error((name,), "the mission is empty: give a range or a hover time above 0")
        if "speed" in amounts and not amounts.get("range"):
            raise source.error((name, "speed"), "the mission has no cruise to fly at this speed: give a range too")
    elif amounts.get("payload", 0) >= amounts["mass"]:
        raise source.error((name, "payload"), "the mass is all that flies, with the payload, so it must be the greater")
    elif (per_mass := amounts["battery"] / amounts["mass"]) > _BEYOND_ANY_BATTERY:
        cause = f"that is {per_mass:.0f} Wh for each kg that flies, and no battery is so light: check it and the mass"
        raise source.error((name, "battery"), cause)
    if amounts.get("range") and amounts.get("speed", float("inf")) <= max(amounts.get("wind", 0), 0):
        raise source.error((name, "speed"), "it makes no headway at this airspeed: give one above the headwind")
    if "measured_hover" in amounts:
        amounts.setdefault("measured_mass", amounts["mass"])  # or a sweep of the mass would move the test with it
    elif "measured_mass" in amounts:
        raise source.error((name, "measured_mass"), "this is the mass in a hover test: give the time measured too")
    return amounts


def _merged(defaults: Data, own: Mapping[str, Any], at: Location) -> Data:
    """Mappings are merged key by key, a list is replaced whole, and an entry set to null is removed."""
    merged = dict(defaults)
    for rivals in (*ALTERNATIVES, ("minimize", "maximize")):
        if own.keys() & {*rivals}:
            merged = {key: value for key, value in merged.items() if key not in rivals}
    for key, value in own.items():
        is_own_law = at == ("random",) and isinstance(value, dict) and value.keys() & {"law", "data"}
        if value is None and key in merged:
            if at:  # a section with nothing under it says nothing
                del merged[key]
        elif isinstance(value, dict) and isinstance(merged.get(key), dict) and not is_own_law:
            merged[key] = _merged(merged[key], value, (*at, key))
        else:
            merged[key] = value
    return merged
