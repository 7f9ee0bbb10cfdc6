"""A study's `analyses`, each checked by the file of its kind."""

from importlib import import_module

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.files import quoted
from uav_mdo.results import ANALYSIS_KINDS
from uav_mdo.study.analyses.shared._kind import Kind
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._section import validated


def kind_named(name: str) -> Kind:
    """One of `ANALYSIS_KINDS`. Only the kinds that a study uses are loaded."""
    return import_module(f"uav_mdo.study.analyses._{name}").KIND


def plan_analyses(plan: Plan) -> None:
    entries = plan.study.analyses or (["assess"] if plan.limits and not plan.optimizes else [])
    for index, entry in enumerate(entries):
        data = {"kind": entry} if isinstance(entry, str) else entry
        with plan.source.at("analyses", index):
            if not isinstance(data, dict) or not isinstance(data.get("kind"), str):
                raise InputError("give a kind of analysis, like assess or {kind: assess, method: form}")
            if data["kind"] not in ANALYSIS_KINDS:
                raise InputError(f"unknown kind {quoted(data['kind'])}; {nearest_hint(data['kind'], ANALYSIS_KINDS)}")
            kind = kind_named(data["kind"])
            settings = validated(kind.settings, data, plan.source, ("analyses", index))
            for name in settings.named_limits():
                if name not in plan.limits:
                    raise InputError(f"the study has no limit {quoted(name)}; {nearest_hint(name, plan.limits)}")
            kind.check(settings, plan)
        plan.analyses.append(settings)
