"""Choosing the method for an event. Those for costly models need more of the evaluator than its margins."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation._capacity import capacity_of
from uav_mdo.evaluation._evaluator import Evaluator
from uav_mdo.reliability import (
    METHODS,
    Capacity,
    CapacityResponse,
    Event,
    Job,
    LearningOptions,
    MedianFailsError,
    Probability,
    Runs,
    SeparatedSpace,
    Space,
    active,
    estimate,
    no_answer,
    separable,
)
from uav_mdo.uncertainty import whole_number

_CRITERIA = ("variance", "eff", "u")
# Each option's choices, or the least whole number that it may be.
_OPTIONS: dict[str, dict[str, tuple | int]] = {
    "separable": {"shift": (True, False), "capacity_samples": 2},
    "active": {"learning": _CRITERIA, "stop": _CRITERIA, "initial_runs": 4, "modes": 1},
}


class Method:
    """A method by name, with its checked arguments. Active learning keeps its runs for other events of one design.

    The name None leaves the choice to `for_model`.
    """

    def __init__(
        self, name: str | None = "auto", capacity: Iterable[str] | None = None, options: Mapping[str, Any] | None = None
    ) -> None:
        self._is_open, name = name is None, "frugal" if name is None else name
        known = [*METHODS, *_OPTIONS]
        if not isinstance(name, str) or name not in known:
            raise InputError(f"method '{name}' is not known: {nearest_hint(name, known)}")
        self.name = name
        self._suggests_frugal = name not in ("frugal", "form", "sorm")
        self._capacity = _checked_capacity(name, capacity)
        self._options = _checked_options(name, {} if options is None else options)
        self._runs: dict[int, tuple[bytes, Runs]] = {}

    @classmethod
    def after_frugal(cls) -> "Method":
        """What takes over a limit that `frugal` has declined."""
        method = cls("auto")
        method._suggests_frugal = False
        return method

    @property
    def is_for_costly_models(self) -> bool:
        return self.name in (*_OPTIONS, "frugal")

    def for_model(self, evaluator: Evaluator) -> "Method":
        """Where runs come in batches they are cheap, and the thorough method is the better buy."""
        return Method("auto") if self._is_open and evaluator.takes_batches() else self

    def check(self, evaluators: Sequence[Evaluator]) -> None:
        """Refuse a capacity that does not fit the random inputs, before any run."""
        laws = {name for evaluator in evaluators for name in evaluator.laws}
        for name in self._capacity:
            if name not in laws:
                raise InputError(f"capacity: '{name}' is not a random input with a law; {nearest_hint(name, laws)}")
        if self._capacity and laws <= set(self._capacity):
            raise InputError("capacity names every random input; name only those of the cheap side")

    def check_for_design(self, evaluators: Sequence[Evaluator]) -> None:
        if self.name in ("form", "sorm"):
            raise InputError(f"verify_method is '{self.name}', which does not sample; use verify='off', or a sampler")
        self.check(evaluators)

    def estimate(self, evaluator: Evaluator, event: Event, **keywords: Any) -> Probability:
        """The probability of `event`. The keywords are those of the reliability package's `estimate`."""
        if self.name not in _OPTIONS:
            result = estimate(evaluator, event, method=self.name, **keywords)
            return _with_cheaper_way(result) if self._suggests_frugal else result
        if self.name == "active" and keywords.get("samples") is not None:
            raise InputError("samples has no meaning for method='active'; bound its runs with max_calls")
        return estimate(evaluator, event, method=self.name, run=lambda job: self._run(evaluator, job), **keywords)

    def _run(self, evaluator: Evaluator, job: Job) -> Probability:
        capacity = capacity_of(evaluator, self._capacity) if self._capacity else None
        try:
            if capacity is not None and self.name == "separable":
                return separable(job, CapacityResponse(job, capacity), **self._options)
            return active(self._space(evaluator, job, capacity), LearningOptions(**self._options))
        except MedianFailsError:
            return no_answer("the model fails with every input at its median, from which the two sides are measured")

    def _space(self, evaluator: Evaluator, job: Job, capacity: Capacity | None) -> Space:
        design, key = evaluator.base.tobytes(), id(evaluator.function)
        if key not in self._runs or self._runs[key][0] != design:
            self._runs[key] = (design, Runs())
        runs = self._runs[key][1]
        if capacity is None or capacity.cheap is None or not 0 < len(capacity.entries) < job.dimension:
            return Space(job, runs, evaluator.map.to_physical)
        return SeparatedSpace(job, runs, evaluator.map.to_physical, CapacityResponse(job, capacity))


def _with_cheaper_way(result: Probability) -> Probability:
    advice = "raise max_calls or cov, or use method='frugal', which often needs only a hundred runs"
    return replace(result, reason=result.reason.replace("raise max_calls", advice))


def _checked_capacity(method: str, capacity: Iterable[str] | None) -> tuple[str, ...]:
    if capacity is not None and not isinstance(capacity, Iterable):
        raise InputError(f"capacity is {capacity!r}: give a list of the names of random inputs")
    names = (
        (capacity,)
        if isinstance(capacity, str)
        else tuple(dict.fromkeys(map(str, () if capacity is None else capacity)))
    )
    if names and method not in _OPTIONS:
        raise InputError(f"capacity is used only by the methods 'separable' and 'active', not by '{method}'")
    if not names and method == "separable":
        raise InputError(
            "the method 'separable' needs capacity=[...]: the names of the random inputs of the cheap side"
        )
    return names


def _checked_options(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(options, Mapping):
        raise InputError(f"options is {options!r}: give a mapping from names to values")
    rules, checked = _OPTIONS.get(method, {}), {}
    for name, value in options.items():
        if name not in rules:
            raise InputError(f"options: the method '{method}' has no option '{name}'; {nearest_hint(name, rules)}")
        rule = rules[name]
        if isinstance(rule, int):
            checked[name] = whole_number(f"options: {name}", value, rule)
        elif value in rule:
            checked[name] = value
        else:
            raise InputError(f"options: {name} is {value!r}; choose from {', '.join(map(repr, rule))}")
    if "stop" in checked:
        checked.setdefault("learning", checked["stop"])
    return checked
