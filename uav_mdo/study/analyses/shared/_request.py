"""One entry of `analyses` with the design it is about, as the arguments that the library takes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._errors import InputError
from uav_mdo.analyses import evaluating
from uav_mdo.evaluation import convert, si_quantity
from uav_mdo.files import Location, read_amount
from uav_mdo.study._error_location import locating_errors
from uav_mdo.study._problem import Subject, flown_model, who_sees_draws
from uav_mdo.study._progress import Progress
from uav_mdo.study.models._variable_info import VariableInfo
from uav_mdo.study.planning._entries import find_variable
from uav_mdo.study.planning._limits import plan_limit
from uav_mdo.study.planning._plan import Plan, add_random
from uav_mdo.study.record._describe import describe_random
from uav_mdo.study.schema._analysis import Settings
from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.study.schema._section import validated
from uav_mdo.study.schema._source import LocatedError, Source
from uav_mdo.study.schema._study import Limit as LimitEntry
from uav_mdo.uncertainty import Limit, RandomInputs


@dataclass(frozen=True)
class _Within(Source):
    prefix: Location = ()
    skipped: int = 0

    def error(self, at: Location, cause: object) -> LocatedError:
        return super().error((*self.prefix, *at[self.skipped :]), cause)


def within(source: Source, *at: str | int, skipped: int = 0) -> Source:
    """A source whose locations, less their first `skipped` steps, start at `at`."""
    common = {each.name: getattr(source, each.name) for each in fields(Source)}
    return _Within(**common, prefix=(*getattr(source, "prefix", ()), *at), skipped=skipped)


@dataclass(frozen=True)
class Request:
    """`source` locates errors from the entry's own keys on. `random` has the study's laws and the entry's `own`."""

    plan: Plan
    source: Source
    model: om.Problem | Callable[[], om.Group]
    inputs: Mapping[str, Any]
    who_sees: Mapping[str, Any]
    progress: Progress
    random: RandomInputs
    own: tuple[str, ...]
    seed: int
    notes: list[str]
    is_rehearsal: bool = False

    @property
    def session(self) -> dict[str, Any]:
        return {"inputs": self.inputs, **self.who_sees, "batch": self.plan.study.batch}

    @property
    def units(self) -> dict[str, str | None]:
        """Those in which the library gives each variable: a law's own, or else the model's."""
        units = self.plan.models.flown.variables.units()
        return units | {name: law.units for name, law in self.random.items() if law.units}

    def variable(self, name: str, *at: str | int) -> VariableInfo:
        models = self.plan.models
        with self.source.at(*at):
            return find_variable(name, models.flown.variables, "the limit model" if models.limit else "the model")

    def amount(self, written: Any, units: str | None, *at: str | int, difference: bool = False) -> float | None:
        """One number in `units`, or None if none is written."""
        if written is None:
            return None
        with self.source.at(*at):
            value = read_amount(written, units, difference=difference)
            if value.size != 1:
                raise InputError("give one amount, not a list")
        return value.item()

    def quantities(self, values: Mapping[str, Any]) -> dict[str, Any]:
        units = self.units
        return {name: si_quantity(value, units[name]) for name, value in values.items()}

    def described_laws(self) -> dict[str, Any]:
        if not self.own:
            return {}
        with evaluating(self.model, self.random, [], **self.session) as evaluator:
            laws = describe_random(evaluator)["random"]
        return {name: laws[name] for name in self.own}


def new_request(settings: Settings, subject: Subject) -> Request:
    plan = subject.plan
    source = within(plan.source, "analyses", len(plan.analyses))  # an entry is checked just before it is appended
    entries = settings.random
    study = plan.study.model_copy(update={"random": entries, "correlation": []})
    # The entry's laws are planned as a study's are. Their means may differ from the values that sized the design.
    values = {name: plan.values[name] for name in plan.values if name not in entries or not _has_mean(entries[name])}
    own = replace(plan, source=source, study=study, values=values, fits={}, warnings=[])
    add_random(own)
    with source.at("random"):
        random = RandomInputs({**plan.random, **own.random}, plan.random.correlation)
    centred = [name for name, law in own.random.items() if law.mean is not None]
    return Request(
        plan=plan,
        source=source,
        model=subject.model,
        inputs=_recentred(subject.inputs, own, centred),
        who_sees=who_sees_draws(plan),
        progress=subject.progress,
        random=random,
        own=tuple(own.random),
        seed=plan.study.seed if settings.seed is None else settings.seed,
        notes=[*own.warnings, *(_resized(name) for name in centred if _moves_design(name, own, subject))],
    )


def _has_mean(entry: RandomInput) -> bool:
    return any(key is not None for key in (entry.mean, entry.lower, entry.data))


def _recentred(inputs: Mapping[str, Any], own: Plan, centred: list[str]) -> dict[str, Any]:
    """A distribution with a mean of its own sets its input, or its entries of one."""
    kept = {name: value for name, value in inputs.items() if name not in centred}
    for name in centred:
        part = own.models.variables[name]
        if part.entries is not None and part.whole in kept:
            kept[part.whole] = np.array(kept[part.whole], dtype=float)
            kept[part.whole].flat[part.entries] = convert(
                own.values[name], part.units, own.models.flown.variables[name].units or part.units
            ).ravel()
    return kept


def _moves_design(name: str, own: Plan, subject: Subject) -> bool:
    variable = own.models.variables[name]
    was = subject.inputs.get(variable.whole)
    if was is not None and variable.entries is not None:
        was = np.ravel(was)[variable.entries].reshape(variable.value.shape)
    return (
        bool(own.study.scope or own.study.hold)
        and was is not None
        and not np.allclose(own.values[name], was, rtol=1e-9, atol=0)
    )


def _resized(name: str) -> str:
    return (
        f"the law of '{name}' is not centred on the design's value, and the model outside the scope runs at its "
        "centre; if that part uses it, this analysis is of a resized design, which a limit_model avoids"
    )


class _FirstRun(BaseException):
    """No `except Exception` on the way may take this for a failed run."""


class _Halt(om.NonlinearRunOnce):
    def solve(self) -> None:
        raise _FirstRun


def halted(problem: om.Problem) -> om.Problem:
    """A set-up problem that ends a rehearsal where it would first run."""
    problem.model.nonlinear_solver = _Halt()
    return problem


def rehearse(analyse: Callable[[Any, Request], object], settings: Settings, plan: Plan) -> None:
    """Start the analysis on a model that cannot run, so that the library's own checks serve `uav-mdo check` too."""
    made = flown_model(plan)()
    problem = made if isinstance(made, om.Problem) else om.Problem(made, reports=False).setup()
    request = new_request(settings, Subject(plan, halted(problem), _start(plan), Progress()))
    variables, inputs = plan.models.variables, dict(request.inputs)
    for name, law in request.random.items():
        if name in inputs and law.mean is None and (name in plan.design_names or not variables[name].free):
            inputs[name] = np.where(inputs[name] > 0, inputs[name], 1.0)  # the design will give it another value
    # A scope begins with a run of the whole model, before most of the checks.
    who_sees = {} if all(variables[name].free for name in request.random) else request.who_sees
    with suppress(_FirstRun), locating_errors(plan.source), request.source.at():
        analyse(settings, replace(request, inputs=inputs, who_sees=who_sees, is_rehearsal=True))


def _start(plan: Plan) -> dict[str, Any]:
    inputs, known = {}, plan.models.variables
    for name, variable in plan.models.flown.variables.items():
        if variable.free and name in known:
            value, units = plan.value_of(name), known[name].units
            value = convert(value, units or variable.units, variable.units or units)
            inputs[name] = np.reshape(value, variable.value.shape)
    return inputs


def own_limit(request: Request, name: str, written: dict[str, Any], *at: str) -> Limit:
    """A limit that only this entry has, from its keys as a study's limit has them."""
    source = within(request.source, *at, skipped=1)
    limit = plan_limit(source, (name,), validated(LimitEntry, written, source, (name,)), request.plan.models)
    assert isinstance(limit, Limit)
    return limit
