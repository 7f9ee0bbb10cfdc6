"""A polynomial chaos expansion of one output of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.analyses._responses import GermSpace, Responses, chaos_options, reading
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.evaluation import Names, Printable, SolveFor, StorePath, Value, plain_value, value_text
from uav_mdo.surrogates import Collocation, Expansion
from uav_mdo.uncertainty import RandomInputs, as_random_inputs, finite_numbers, whole_number


@dataclass(frozen=True)
class PolynomialChaos(Printable):
    """A fitted expansion.

    Attributes
    ----------
    degree, terms, samples, calls
        Its total degree and size, the runs fitted, and all runs.
    validation_error, loo_error
        The root-mean-square error at fresh points, and by leaving one out (None with no point to spare), over the
        output's standard deviation; for an array, the worst entry's.
    converged, reason
        False, and why, if either error is above 5 %.
    mean, std
        The output's moments; None if an input is an `Interval`, which has no distribution.
    observed, predicted
        The model and the expansion at the fresh points.
    """

    output: str
    units: str | None
    degree: int
    terms: int
    samples: int
    calls: int
    validation_error: float
    loo_error: float | None
    converged: bool
    reason: str
    mean: Value | None
    std: Value | None
    observed: Floats = field(repr=False)
    predicted: Floats = field(repr=False)
    _expansion: Expansion = field(repr=False)
    _space: GermSpace = field(repr=False)

    def predict(self, values: Mapping[str, Any]) -> Value:
        """The expansion at a value of every uncertain input, in its law's units. A leading axis holds many points."""
        entries = self._space.entries
        for name in values.keys() - entries.keys():
            raise InputError(f"predict: '{name}' is not an uncertain input; {nearest_hint(name, entries)}")
        for name in entries.keys() - values.keys():
            raise InputError(f"predict: give a value for '{name}' too")
        given = {name: finite_numbers(values[name], f"predict: '{name}'") for name in entries}
        count = max(np.size(given[name]) // at.size for name, at in entries.items()) or 1
        physical = np.empty((count, self._space.bounded.size))
        for name, at in entries.items():
            if np.size(given[name]) not in (at.size, count * at.size):
                raise InputError(f"predict: give '{name}' {at.size} values, or that many for each of {count} points")
            physical[:, at.ravel()] = np.reshape(given[name], (-1, at.size))
        germs = self._space.germs_at(physical)
        missed = np.abs(self._space.physical(germs) - physical) > 1e-6 * np.abs(physical).max(axis=0) + 1e-9
        outside = (missed | (self._space.bounded & (np.abs(germs) > 1 + 1e-9))).any(axis=0)
        for name in (name for name, at in entries.items() if outside[at].any()):
            raise InputError(f"predict: a value of '{name}' lies outside its law or interval, where nothing was fitted")
        found = self._expansion(germs).reshape(count, *self.observed.shape[1:])
        return plain_value(found[0]) if count == 1 else found

    def __str__(self) -> str:
        lines = [
            f"polynomial chaos of {self.output}: degree {self.degree}, {self.terms} terms from {self.samples} runs",
            f"validation error {self.validation_error:.2g} of the standard deviation"
            + ("" if self.converged else ", NOT CONVERGED"),
            ""
            if self.mean is None or self.std is None
            else f"mean {value_text(self.mean)}, std {value_text(self.std)}",
            self.reason,
        ]
        return "\n".join(filter(None, lines))


def polynomial_chaos(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    output: str,
    *,
    degree: int = 2,
    oversampling: float = 2.0,
    samples: int | None = None,
    validation: int = 20,
    seed: int = 0,
    units: str | None = None,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> PolynomialChaos:
    """Fit an output by least squares at the points of a Latin hypercube, and measure the error at fresh ones.

    Parameters
    ----------
    model, random
        As in `assess`.
    output
        The output's name.
    degree
        The total degree.
    oversampling, samples
        The runs fitted for each term, or their number outright.
    validation
        The number of fresh points.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.
    units
        Those of the results; by default the output's.

    Returns
    -------
    PolynomialChaos
        The expansion, with its moments and its error.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> model = om.ExecComp("margin = strength - load")
    >>> random = {"strength": um.Normal(10, 0.6), "load": um.Normal(7, 0.8)}
    >>> fit = um.polynomial_chaos(model, random, "margin")
    >>> print(f"mean {fit.mean:.2f}, std {fit.std:.2f}")
    mean 3.00, std 1.00
    """
    _, oversampling, samples, seed = chaos_options(None, oversampling, samples, seed)
    degree, validation = whole_number("degree", degree, 1), whole_number("validation", validation, 5)
    random = as_random_inputs(random)
    if not random:
        raise InputError("polynomial_chaos needs at least one random input or Interval")
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, random, [reading(output, units)]) as evaluator:
        responses = Responses(evaluator)
        collocation = Collocation(responses.strict, responses.space.bounded, seed=seed, validation=validation)
        fit = collocation.fit(degree, oversampling=oversampling, samples=samples)
        shape = responses.shape_of(output) if fit.scatter.size > 1 else ()
    complaint = fit.complaint(float(fit.error.max()))
    no_moments = f"no mean or std, since an Interval has no law: {', '.join(evaluator.intervals)}"
    mean, std = fit.coefficients[0], np.linalg.norm(fit.coefficients[1:], axis=0)
    return PolynomialChaos(
        output=output,
        units=evaluator.columns.units[output],
        degree=degree,
        terms=len(fit.powers),
        samples=len(fit.germs),
        calls=evaluator.calls,
        validation_error=float(fit.validation_error.max()),
        loo_error=None if fit.loo_error is None else float(fit.loo_error.max()),
        converged=not complaint,
        reason="; ".join(filter(None, [complaint, no_moments if evaluator.intervals else ""])),
        mean=None if evaluator.intervals else plain_value(mean.reshape(shape)),
        std=None if evaluator.intervals else plain_value(std.reshape(shape)),
        observed=fit.observed.reshape(-1, *shape),
        predicted=fit.predicted.reshape(-1, *shape),
        _expansion=fit,
        _space=responses.space,
    )
