"""The few directions of a model's inputs, or of its outputs, that explain most of the variance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.analyses._model_sample import entry_names, input_names, output_readings, sample_model
from uav_mdo.analyses._responses import Responses, one_of
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.evaluation import Names, Printable, SolveFor, StorePath, aligned_lines
from uav_mdo.reliability import proper_fraction
from uav_mdo.surrogates import pca_modes, pls_modes, standardised
from uav_mdo.uncertainty import RandomInputs, as_random_inputs, whole_number

_SHOWN_ENTRY = 0.05


@dataclass(frozen=True)
class Modes(Printable):
    """The leading directions of the inputs ("pls") or of the outputs ("pca").

    Attributes
    ----------
    names, modes
        The variables, and the modes (count, names), each of unit length.
    mean, scale
        A point's coordinates are ((values - mean) / scale) @ modes.T.
    explained
        For 1, 2, ... modes, the held-out R2 of a linear fit (PLS) or the share of the variance (PCA).
    drift
        For each mode, how far it moves when half of the runs are left out; 0 is settled and 1 is noise.
    converged, reason, calls
        As in an `Estimate`.
    """

    method: str
    names: tuple[str, ...]
    modes: Floats
    mean: Floats
    scale: Floats
    explained: Floats
    drift: Floats
    converged: bool
    reason: str
    calls: int

    def __str__(self) -> str:
        rows = {}
        for number, (mode, explained) in enumerate(zip(self.modes, self.explained, strict=False), 1):
            shown = np.flatnonzero(np.abs(mode) >= _SHOWN_ENTRY * np.abs(mode).max())
            rows[f"{number} ({explained:.2%})"] = "  ".join(f"{mode[k]:+.3f} {self.names[k]}" for k in shown)
        ending = f"{self.calls} runs" + ("" if self.converged else f", NOT CONVERGED ({self.reason})")
        return "\n".join([*aligned_lines(f"{self.method.upper()} modes, with what they explain so far", rows), ending])


def find_modes(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    output: str | Sequence[str],
    *,
    method: str = "pls",
    explain: float = 0.99,
    samples: int = 256,
    seed: int = 0,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> Modes:
    """The fewest modes that explain a share `explain` of the outputs' variance, from `samples` runs.

    Parameters
    ----------
    model, random
        As in `assess`. An `Interval` is weighted uniformly.
    output
        One output's name, or several.
    method
        "pls" for the directions of the standardised inputs that move the outputs, or "pca" for the patterns in which
        the outputs move. PCA standardises them only if their units differ.
    explain
        The share of the variance that the modes must explain.
    samples
        The runs of the model.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    Modes
        The modes, and what they explain.
    """
    method, limits = one_of("method", method, ("pls", "pca")), output_readings(output)
    explain, count = proper_fraction("explain", explain, "0.99"), whole_number("samples", samples, 10)
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, as_random_inputs(random), limits) as evaluator:
        names = input_names(evaluator)
        x, y = sample_model(Responses(evaluator), count, seed)
        columns, calls = evaluator.columns, evaluator.calls
    _, mean, scale = standardised(x if method == "pls" else y)
    if method == "pca":
        names = entry_names({name: len(events) for name, events in columns.events.items()})
        if len(set(columns.units.values())) == 1:
            scale = np.ones_like(scale)
    (modes, explained), (of_half, _) = (
        pls_modes(x[:rows], y[:rows]) if method == "pls" else pca_modes(y[:rows] / scale)
        for rows in (count, count // 2)
    )
    best = explained.max(initial=0.0)
    # Where the target is out of reach, modes that add next to nothing are left out.
    wanted = explain if best >= explain else best - (1 - explain) / 2
    modes = modes[: np.sum(np.maximum.accumulate(explained) < wanted) + 1]
    drift = np.ones(len(modes))
    both = min(len(modes), len(of_half))
    drift[:both] = np.linalg.norm(np.abs(modes[:both]) - np.abs(of_half[:both]), axis=1)
    reason = ""
    if best < explain:
        reason = f"linear modes explain only {best:.1%}; the model is not linear, or samples is too small"
    elif method == "pca" and len(modes) > count / 2:
        reason = f"{count} runs are too few to show {len(modes)} modes; raise samples"
    return Modes(method, names, modes, mean, scale, explained, drift, not reason, reason, calls)
