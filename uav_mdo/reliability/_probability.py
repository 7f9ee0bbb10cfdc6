"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scipy.special import ndtri

from uav_mdo._arrays import Floats


@dataclass(frozen=True)
class Probability:
    """A failure probability, and how far it can be trusted.

    `interval` (95 %) and `cov` describe sampling error, so FORM and SORM have neither. `reason` says why the method
    did not converge, or what else its user should know. `design_points` are in standard normal space, the most
    important region first.
    """

    pf: float
    beta: float
    interval: tuple[float, float] | None = None
    cov: float | None = None
    converged: bool = False
    reason: str = ""
    method: str = ""
    failed_runs: int = 0
    form_beta: float | None = None
    design_points: tuple[Floats, ...] = field(default=(), compare=False)
    sorm: Mapping[str, float] = field(default_factory=dict)
    failures: str = ""  # the part of `reason` that names the failed runs, if they may carry weight in `pf`

    def __str__(self) -> str:
        text = f"pf = {self.pf:.4g}, beta = {self.beta:.4f} by {self.method}"
        if self.interval is not None:
            text += f", 95 % interval [{self.interval[0]:.4g}, {self.interval[1]:.4g}]"
        if not self.converged:
            text += ", NOT CONVERGED"
        return f"{text}: {self.reason}" if self.reason else text


def index_of(pf: float) -> float:
    """The reliability index that stands for a probability."""
    return 0.0 - float(ndtri(pf))
