"""A model's outputs as a function of a germ, which is how polynomial chaos, Sobol' indices and p-boxes see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmdao.api as om
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation import Evaluator, Value, plain_value, value_text
from uav_mdo.uncertainty import Limit, StandardMap, Uniform, factor_correlation, finite_number, whole_number

_FARTHEST_U = 8.2


class FailedRunsError(InputError, om.AnalysisError):
    """The model does not run wherever the inputs can be. An optimiser that steps to such a design may back off."""


def reading(output: Any, units: str | None = None) -> Limit:
    """The limit whose margin is the output itself."""
    if not isinstance(output, str):
        raise InputError(f"output must be the name of one output, not {output!r}")
    return Limit(output, lower=0.0, units=units)


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} '{value}' is not known: {nearest_hint(value, choices)}")
    return value


def chaos_options(degree: Any, oversampling: Any, samples: Any, seed: Any) -> tuple[int | None, float, int | None, int]:
    """The options that every analysis by polynomial chaos takes, checked."""
    ratio = finite_number(oversampling, "oversampling")
    if ratio < 1:
        raise InputError(f"oversampling is {ratio:g}, which gives too few points: fewer than terms; give 1 or more")
    checked = (
        None if value is None else whole_number(name, value, 1)
        for name, value in [("degree", degree), ("samples", samples)]
    )
    return next(checked), ratio, next(checked), whole_number("seed", seed, 0)


@dataclass(frozen=True)
class GermSpace:
    """A germ holds an entry for each entry of u, then one for each entry of a setting.

    Those of intervals and of uncorrelated uniform laws are `bounded`: uniform from -1 to 1. `entries` are by input.
    """

    map: StandardMap
    setting_bounds: Floats
    entries: dict[str, Indices]
    bounded: np.ndarray
    correlated: list[str]

    @classmethod
    def of(cls, evaluator: Evaluator) -> "GermSpace":
        numbers = np.arange(evaluator.dimension + evaluator.setting_bounds.shape[1])
        named = evaluator.by_name(numbers.astype(float), [*evaluator.laws, *evaluator.intervals])
        entries = {name: named[name].astype(np.intp) for name in evaluator.random}
        correlated = factor_correlation(evaluator.random.correlation, "")[0]
        bounded = numbers >= evaluator.dimension
        for name, law in evaluator.laws.items():
            bounded[entries[name]] = isinstance(law, Uniform) and name not in correlated
        return cls(evaluator.map, evaluator.setting_bounds, entries, bounded, correlated)

    def split(self, germs: Floats) -> tuple[Floats, Floats]:
        """u and the settings."""
        dimension = self.map.dimension
        u, uniform = germs[..., :dimension].copy(), self.bounded[:dimension]
        u[..., uniform] = np.clip(ndtri((u[..., uniform] + 1) / 2), -_FARTHEST_U, _FARTHEST_U)
        return u, self.setting((germs[..., dimension:] + 1) / 2)

    def setting(self, points: Floats) -> Floats:
        return self.setting_bounds[0] * (1 - points) + self.setting_bounds[1] * points

    def physical(self, germs: Floats) -> Floats:
        u, settings = self.split(germs)
        return np.concatenate([self.map.to_physical(u), settings], axis=-1)

    def germs_at(self, physical: Floats) -> Floats:
        """The inverse of `physical`, by bisection. A correlated input depends only on those before it."""
        dimension = self.map.dimension
        u = np.zeros((len(physical), dimension))
        for entries in [np.arange(dimension), *(self.entries[name].ravel() for name in self.correlated)]:
            u[:, entries] = 0.0
            for step in _FARTHEST_U / 2.0 ** np.arange(1, 54):
                u[:, entries] += np.where(self.map.to_physical(u)[:, entries] < physical[:, entries], step, -step)
        lower, upper = self.setting_bounds
        settings = 2 * (physical[:, dimension:] - lower) / (upper - lower) - 1
        return np.hstack([np.where(self.bounded[:dimension], 2 * ndtr(u) - 1, u), settings])


class Responses:
    """The evaluator's margins at germs, passed through `read`. It counts the runs that fail."""

    def __init__(self, evaluator: Evaluator, read: Callable[[Floats], Floats] = lambda margins: margins) -> None:
        self.evaluator = evaluator
        self.space = GermSpace.of(evaluator)
        self.failed_runs = 0
        self._read = read
        self._first_failure = np.empty(0)

    def __call__(self, germs: Floats) -> Floats:
        """Values (n, columns); NaN where a run failed."""
        u, settings = self.space.split(germs)
        values = self._read(self.evaluator.values_at(self.space.map.to_physical(u), settings))
        failed = np.isnan(values).any(axis=1)
        if failed.any() and not self.failed_runs:
            self._first_failure = germs[failed.argmax()]
        self.failed_runs += int(failed.sum())
        return values

    def strict(self, germs: Floats) -> Floats:
        """For methods that need every value: leaving the failed runs out would bias them."""
        values = self(germs)
        failed = np.isnan(values).any(axis=1)
        if failed.any():
            raise FailedRunsError(
                f"{failed.sum()} of {len(germs)} runs of the model failed, {self.first_failure}. No run can be left "
                "out without bias; narrow the laws or intervals, or make the model run there"
            )
        return values

    @property
    def first_failure(self) -> str:
        physical = self.space.physical(self._first_failure)
        place = ", ".join(
            f"{name} = {value_text(plain_value(physical[at]))}" for name, at in self.space.entries.items()
        )
        why = self.evaluator.function.last_failure or "an output is not a finite number"
        return f"the first at {place or 'its nominal values'} ({why})"

    def named_setting(self, point: Floats) -> dict[str, Value]:
        named = self.evaluator.by_name(self.space.setting(point), self.evaluator.intervals)
        return {name: plain_value(value) for name, value in named.items()}

    def shape_of(self, output: str) -> tuple[int, ...]:
        return self.evaluator.function.runner.variables.find(output, f"output '{output}'").shape
