"""A study restated for each kind of vehicle, with the same mission, pack, weather and targets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.files import quoted
from uav_mdo.results import VEHICLE_NAMES
from uav_mdo.study.models._loading import Models, load_models
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._short import Size
from uav_mdo.study.schema._source import LocatedError, Source
from uav_mdo.study.schema._study import DRIVER_SETTINGS, read_study
from uav_mdo.study.short._amounts import written
from uav_mdo.study.short._kind import Data
from uav_mdo.study.short._vehicles import VEHICLES
from uav_mdo.study.short._winged import AVIONICS_POWER, WING_HAZARDS, wing_target
from uav_mdo.vehicle import MTOW

LIFT_LAYOUTS = ("quad", "coaxial_quad")
_MODELS = {"MultirotorSizing": "multirotor", "LiftCruiseSizing": "lift_cruise", "FixedWingSizing": "fixed_wing"}
_USUAL_FAILURES = {"multirotor": 2, "lift_cruise": 1, "fixed_wing": 0}
_OF_ROTORS = ("allocation", "redundancy")
_OPTIONS = ("calibration", "legs", "layout", "max_failures", "variant", *_OF_ROTORS)
_SETTINGS = (*DRIVER_SETTINGS, "format", "title", "batch", "compare", "size")
_ON_ROTORS = {"wing_climb": "climb", "loiter": "hover"}
_MODEL_ERROR, _SIZING = "data:error:", "data:sizing:"
_ENERGY_LIMITS = ("data:margin:energy", "data:margin:landing")
_WING_SPAN = "data:wing:span"


@dataclass(frozen=True)
class Entrant:
    """A kind of vehicle and its layout. With no `source`, it cannot fly the mission, for this `reason`."""

    vehicle: str
    layout: Any
    source: Source | None
    reason: str = ""


def kind_of(plan: Plan) -> str | None:
    """None for a model of the user's own."""
    package, _, name = plan.study.model.rpartition(".")
    return _MODELS.get(name) if package in ("uav_mdo", "uav_mdo.vehicle") else None


def read_kinds(text: str) -> list[str]:
    """From `--vehicles`."""
    names = list(VEHICLES) if text == "all" else list(dict.fromkeys(each.strip() for each in text.split(",")))
    for name in (name for name in names if name not in VEHICLES):
        raise LocatedError(f"--vehicles: there is no kind {quoted(name)}; {nearest_hint(name, ['all', *VEHICLES])}")
    return names


def entrants(base: Plan, kinds: Sequence[str], layouts: Sequence[Any] | None) -> tuple[list[Entrant], list[str]]:
    """Those of each kind, and warnings of what they leave out of the study. With no `layouts`, each kind has one."""
    _check(base)
    options, own = base.study.model_options, kind_of(base) or ""
    failures = options.get("max_failures", _USUAL_FAILURES[own])
    usual = options.get("layout", "coaxial_hexa" if own == "multirotor" else "coaxial_quad" if failures else "quad")
    of_lift = [each for each in layouts or [usual] if each in LIFT_LAYOUTS] or [LIFT_LAYOUTS[bool(failures)]]
    layouts_of = {"multirotor": layouts or [usual], "lift_cruise": of_lift, "fixed_wing": [None]}
    frames, found = {}, []
    for kind in kinds:
        try:
            frames[kind] = _frame(base, kind, layouts_of[kind][0], failures)
        except InputError as error:
            found.append(Entrant(kind, None, None, f"{str(error)[0].upper()}{str(error)[1:]}."))
    models = {kind: load_models(frame, read_study(frame)) for kind, frame in frames.items()}
    shared = set.intersection(*(set(each.flown.variables) for each in models.values())) if models else set()
    warnings, without = [], dict[str, list[str]]()
    if options.get("calibration") != "fleet":
        warnings.append(
            "Kinds are compared on the fleet calibration and its pack, so `run` gives this study another mass."
        )
    for kind, frame in frames.items():
        source, left_out = _restated(base, kind, frame, models[kind], shared)
        without.setdefault(", ".join(left_out), []).append(VEHICLE_NAMES[kind])
        found += [
            Entrant(kind, each, source.with_value(("model_options", "layout"), each)) for each in layouts_of[kind]
        ]
    for names, lacking in without.items():
        whom = "of the comparison" if len(lacking) == len(frames) else f"for the {' and the '.join(lacking)}"
        warnings += [f"Left out {whom}, since not every kind has them: {names}."] * bool(names)
    return found, warnings


def _check(base: Plan) -> None:
    study, source = base.study, base.source
    if kind_of(base) is None:
        raise source.error(("model",), f"kinds of vehicle are compared from one of uav_mdo.{', '.join(_MODELS)}")
    if study.minimize != MTOW.name or not base.optimizes:
        raise source.error((), f"kinds of vehicle are compared by mass: give 'design' and 'minimize: {MTOW.name}'")
    if not study.model_options.get("legs"):
        raise source.error(("model_options",), "each kind has another default mission: give the 'legs' to compare on")
    own = [("model_options", name) for name in study.model_options if name not in _OPTIONS]
    for at in [*own, *[("input_file",)] * bool(study.input_file)]:
        raise source.error(at, "it holds for one kind of vehicle: leave it out to compare kinds")


def _amounts(base: Plan) -> dict[str, float]:
    """What the study says that a short form could, by the keys of that."""
    values = {name: value.item() for name, value in base.values.items() if name not in base.design and value.size == 1}
    names = VEHICLES[kind_of(base) or ""].size.inputs
    amounts = {key: values[name] for key, name in names.items() if name in values}
    amounts.setdefault("payload", base.models.variables[names["payload"]].value.item())
    if (power := amounts.get("avionics_power", 0)) > AVIONICS_POWER:
        amounts["payload_power"] = power - AVIONICS_POWER
    if (span := base.constraints.get(_WING_SPAN, {}).get("upper")) is not None:
        amounts["max_span"] = float(span)
    return amounts


def _frame(base: Plan, kind: str, layout: Any, failures: int) -> Source:
    """The deterministic study that `size` would make of this kind, on the study's own legs."""
    vehicle, options, amounts = VEHICLES[kind], base.study.model_options, _amounts(base)
    legs = options["legs"]
    if not vehicle.can_hover and any(leg["type"] == "hover" for leg in legs):
        raise InputError("the mission has a hover, which a fixed wing cannot fly")
    if kind == "multirotor":
        legs = [_on_rotors(leg) for leg in legs]
    cruises = any(leg["type"] == "cruise" and "speed" not in leg for leg in legs)
    amounts |= vehicle.size.implied(amounts)
    form = Size.model_construct(payload=0, layout=layout, failures=failures, deterministic=True)
    data = vehicle.size.study(form, {**amounts, "range" if cruises else "hover": 1.0})
    data["model_options"].pop("redundancy", None)  # it is the study's own, or else the model's
    data["model_options"] |= {"legs": legs} | {key: options[key] for key in _OF_ROTORS if key in options and layout}
    data["inputs"] = {name: written(key, amounts[key]) for key, name in vehicle.size.inputs.items() if key in amounts}
    settings = {key: value for key, value in base.source.data.items() if key in _SETTINGS}
    return replace(base.source, data={**data, **settings}, is_expanded=True)


def _on_rotors(leg: Mapping[str, Any]) -> Data:
    """A multirotor loiters in hover."""
    kept = {key: value for key, value in leg.items() if (leg["type"], key) != ("loiter", "speed")}
    return {**kept, "type": _ON_ROTORS.get(leg["type"], leg["type"])}


def _restated(
    base: Plan, kind: str, frame: Source, models: Models, shared: Collection[str]
) -> tuple[Source, list[str]]:
    """With the study's own entries, and the names of those that it leaves out."""
    given: Data = {key: base.source.data.get(key) or {} for key in ("inputs", "constraints", "random", "limits")}
    data, own = dict(frame.data), VEHICLES[kind_of(base) or ""]
    is_same = kind == kind_of(base) and base.study.model_options.get("calibration") == "fleet"
    free = {name for name, each in models.variables.items() if each.free and (is_same or not name.startswith(_SIZING))}
    data["inputs"] = data["inputs"] | {name: value for name, value in given["inputs"].items() if name in free}
    constraints = {name: each for name, each in given["constraints"].items() if name in models.main.variables}
    data["constraints"] = data.get("constraints", {}) | constraints
    data["design"] = base.source.data["design"] if is_same else data["design"]
    data["random"] = _random(given["random"], data["random"], kind == kind_of(base), shared)
    data["correlation"] = [
        row for row in base.source.data.get("correlation") or () if data["random"].keys() >= {*row[:2]}
    ]
    data["limits"] = _limits(base, given["limits"], models, shared)
    # What stands for a kind's own model or for a key of the short form has its like in every kind.
    alike = {*(each.variable.name for each in own.unknowns), *(each.name for each in WING_HAZARDS), _WING_SPAN}
    alike |= {own.size.inputs.get(key) for key in ("max_span", "payload_power", "avionics_power")}
    left_out = [f"'{name}'" for key in given for name in given[key] if name not in data[key] and name not in alike]
    return replace(frame, data=data), left_out


def _random(given: Data, usual: Data, is_own_kind: bool, shared: Collection[str]) -> Data:
    """All kinds fly in the same weather. Each has its own model's errors, if the study counts any, and its wing's."""
    counts_errors = any(name.startswith(_MODEL_ERROR) for name in given)
    errors = {name: law for name, law in (given if is_own_kind else usual).items() if name.startswith(_MODEL_ERROR)}
    day = {name: law for name, law in given.items() if name in shared and not name.startswith(_MODEL_ERROR)}
    of_rotors = {each.variable.name for each in VEHICLES["multirotor"].unknowns}
    of_wing = {name: given.get(name, law) for name, law in usual.items() if name not in of_rotors}
    return (errors if counts_errors else {}) | day | of_wing if given else {}


def _limits(base: Plan, given: Data, models: Models, shared: Collection[str]) -> Data:
    """A wing must also not stall or break. Unless the study says how seldom, that follows from its energy's target."""
    limits = {name: limit for name, limit in given.items() if (limit.get("output") or name) in shared}
    targets = [
        (rate, "pf_per_hour") if (rate := base.study.limits[name].pf_per_hour) else (base.limits[name].pf, "pf")
        for name in _ENERGY_LIMITS
        if name in limits
    ]
    if strictest := min(((target, key) for target, key in targets if target), default=None):
        usual = {"lower": 0, strictest[1]: wing_target(strictest[0])}
        limits |= {
            each.name: given.get(each.name, usual) for each in WING_HAZARDS if each.name in models.flown.variables
        }
    return limits
