"""What a design run returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from uav_mdo.evaluation import Estimate, Printable, Value, aligned_lines, value_text

Status = Literal["optimal", "infeasible", "not_converged", "unverified"]


@dataclass(frozen=True)
class Cycle(Printable):
    """One cycle of SORA. Cycle 0 is the deterministic design.

    Attributes
    ----------
    number : int
        The cycle's place in the run.
    objective : float
        The objective at `design`.
    design : mapping
        Each design variable's value, by name.
    betas : mapping
        Each limit's reliability index, as extrapolated from its target point. It is exact where the limit is just met;
        elsewhere it tells only on which side of its target the limit lies.
    feasible : bool
        Whether the design step met its constraints.
    calls : int
        The model runs so far.
    """

    number: int
    objective: float
    design: Mapping[str, Value]
    betas: Mapping[str, float]
    feasible: bool
    calls: int

    def __str__(self) -> str:
        return f"cycle {self.number}: objective {self.objective:.6g}" + ("" if self.feasible else ", infeasible")


@dataclass(frozen=True)
class Prices(Printable):
    """What the objective pays, to first order.

    Attributes
    ----------
    beta : mapping
        The change of the objective per unit of each limit's target reliability index.
    scatter : mapping
        The change of the objective per unit of each random input's scatter.
    scatter_measure : mapping
        The measure of each scatter: "cov" where the distribution was given one, else "std" in its units.
    """

    beta: Mapping[str, float] = field(default_factory=dict)
    scatter: Mapping[str, Value] = field(default_factory=dict)
    scatter_measure: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        rows = {f"beta of {name}": value_text(price) for name, price in self.beta.items()}
        rows |= {f"{self.scatter_measure[name]} of {name}": value_text(price) for name, price in self.scatter.items()}
        return "\n".join(aligned_lines("change of the objective per unit of", rows))


@dataclass(frozen=True)
class Solution(Printable):
    """The outcome of a SORA run, which `SORADriver.solution` holds.

    Values are unscaled, in the units in which the objective and the design variables were declared.

    Attributes
    ----------
    status : {"optimal", "infeasible", "not_converged", "unverified"}
        Only "optimal" is a success.
    message : str
        The reason for the status.
    objective : float
        The objective at `design`; NaN when the model ran at no design.
    design : mapping
        Each design variable's value, by name.
    limits : mapping
        The `Estimate` of each limit at `design`, by name.
    prices : Prices
        What the targets and the inputs' scatter cost.
    cycles, calls : int
        The cycles and the model runs that it took.
    history : tuple of Cycle
        The cycles, in order.
    deterministic : Cycle or None
        The optimum with every input at its nominal value, if there is one.
    """

    status: Status
    message: str
    objective: float
    design: Mapping[str, Value]
    limits: Mapping[str, Estimate]
    prices: Prices
    cycles: int
    calls: int
    history: tuple[Cycle, ...]
    deterministic: Cycle | None

    def __str__(self) -> str:
        lines = [
            f"{self.status}: {self.message}",
            f"objective {self.objective:.6g} after {self.cycles} cycles and {self.calls} runs",
            *aligned_lines("design", {name: value_text(value) for name, value in self.design.items()}),
            *aligned_lines("limits", {name: estimate._summary() for name, estimate in self.limits.items()}),
            str(self.prices),
        ]
        return "\n".join(filter(None, lines))
