"""What a user tells `codesign_tolerances`: the tolerances, the inspection, and the question."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.tolerancing._basis import Strength, allowed_exceedance
from uav_mdo.uncertainty import count, finite_number, finite_numbers, positive, probability

_FEWEST_IN_A_TAIL = 20


class Formulation(NamedTuple):
    moves_tolerances: bool
    moves_acceptance: bool
    has_budget: bool
    limits_exceedance: bool


FORMULATIONS = {
    "current_practice": Formulation(True, False, True, False),
    "fixed_requirement": Formulation(True, False, True, True),
    "full": Formulation(True, True, True, True),
    "inspection_only": Formulation(False, True, False, True),
    "widest_tolerance": Formulation(True, False, False, True),
}


def _check_range(lower: Any, upper: Any, label: str) -> None:
    if positive(lower, f"{label}: lower") >= positive(upper, f"{label}: upper"):
        raise InputError(f"{label}: lower ({lower}) must be below upper ({upper})")


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """One half-width, which is three standard deviations of each feature that it governs.

    Parameters
    ----------
    features
        The model's inputs. Every entry is normal round its value in the model, and independent of the others.
    lower, upper
        The bounds on the half-width.
    original_std
        The features' standard deviation before any tightening; what falls outside the tolerance is its cost.
    weight
        Its share of the part cost, relative to the other tolerances.
    value
        The half-width for "inspection_only"; by default three times `original_std`.
    units
        Those of all these numbers; by default the features' own.
    """

    features: str | Sequence[str]
    lower: float
    upper: float
    original_std: float
    weight: float = 1.0
    value: float | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        names = [self.features] if isinstance(self.features, str) else self.features
        if not isinstance(names, Sequence) or not names or not all(isinstance(name, str) for name in names):
            raise InputError(f"Tolerance: features must be the names of one or more inputs, not {self.features!r}")
        object.__setattr__(self, "features", tuple(names))
        _check_range(self.lower, self.upper, "Tolerance")
        for name in ("original_std", "weight", *(["value"] if self.value is not None else [])):
            positive(getattr(self, name), f"Tolerance: {name}")


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """The check of an assembly: it conforms if no entry of `output` is larger in size than the acceptance limit.

    Parameters
    ----------
    output
        The gap or mismatch that is measured.
    lower, upper
        The bounds on the acceptance limit, where it is chosen.
    value
        The acceptance limit, where it is fixed. For "current_practice" it is the gap that the sizing assumed.
    reworked
        The limit's output after a rework, as a number or another output. It selects the repair form; without it the
        effect of a rework is unknown, and exceedance is counted among conforming units (the filter form).
    units
        Those of the three numbers; by default the output's own.
    """

    output: str
    lower: float | None = None
    upper: float | None = None
    value: float | None = None
    reworked: float | str | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.output, str) or not self.output:
            raise InputError(f"Inspection: output must be the name of an output, not {self.output!r}")
        if self.lower is not None or self.upper is not None:
            _check_range(self.lower, self.upper, "Inspection")
        if self.value is not None:
            positive(self.value, "Inspection: value")
        if self.reworked is not None and not isinstance(self.reworked, str):
            finite_number(self.reworked, "Inspection: reworked")


@dataclass(frozen=True, kw_only=True)
class CodesignOptions:
    """The question that a codesign answers.

    Parameters
    ----------
    formulation
        One of full, current_practice, fixed_requirement, inspection_only or widest_tolerance.
    budgets
        The rework rates at which the front is found, in the first three formulations.
    basis
        The probability of exceedance allowed: "A" (0.01), "B" (0.1), or a number.
    strength
        The distribution of the strength, if it scatters. The limit's bound is then what the sizing strength carries.
    random
        The model's other random inputs.
    samples
        The units that are run at each trial of the tolerances.
    seed
        Of those units.
    """

    formulation: str = "full"
    budgets: float | Sequence[float] = (0.01, 0.02, 0.05, 0.1, 0.2)
    basis: str | float = "A"
    strength: Any = None
    random: Any = None
    samples: int = 32_768
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.formulation, str) or self.formulation not in FORMULATIONS:
            hint = nearest_hint(self.formulation, FORMULATIONS)
            raise InputError(f"formulation {self.formulation!r} is unknown; {hint}")
        budgets = [probability(each, "each budget") for each in np.ravel(finite_numbers(self.budgets, "budgets"))]
        object.__setattr__(self, "budgets", tuple(budgets))
        allowed = allowed_exceedance(self.basis)
        if self.strength is not None:
            Strength(self.strength, allowed)
        count(self.seed, "seed", least=0)
        rarest = min([allowed, *(budgets if FORMULATIONS[self.formulation].has_budget else [])])
        needed = int(np.ceil(_FEWEST_IN_A_TAIL / rarest - 1e-6))
        if count(self.samples, "samples", least=1) < needed:
            raise InputError(f"a probability of {rarest:g} needs at least {needed} samples, not {self.samples}")
