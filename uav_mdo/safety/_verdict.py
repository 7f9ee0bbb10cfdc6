"""A design against the safety objectives proposed for EASA's SC Light-UAS.2510, high risk."""

import math
from dataclasses import dataclass

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.safety._checks import finite_number
from uav_mdo.safety._fault_tolerance import FaultTolerance
from uav_mdo.safety._loss import EASA_LIMITS, Redundancy, redundancy_of

MAX_SPAN = 3.0  # m
MAX_MASS = 200.0  # kg


@dataclass(frozen=True)
class Verdict:
    """Whether the objective is met, and why. `single_failures` names what alone would end control."""

    passed: bool
    reason: str
    risk_per_hour: float
    limit: float
    severity: str
    single_failures: tuple[str, ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        headline = f"{'passes' if self.passed else 'fails'}: {self.reason}"
        return "\n  warning: ".join([headline, *self.warnings])


def verdict(
    tolerance: FaultTolerance,
    risk_per_hour: float,
    *,
    redundancy: Redundancy | None = None,
    severity: str = "catastrophic",
    mass: float | None = None,
    span: float | None = None,
) -> Verdict:
    """Judge a risk per flight hour. No single failure may cause a catastrophic condition, as loss of control is.

    This guides conceptual design and is no certification.

    Parameters
    ----------
    tolerance
        What `fault_tolerance` found for the layout.
    risk_per_hour
        The probability of the condition, per flight hour.
    redundancy
        The one that the risk was computed with.
    severity
        That of the condition, which sets the limit.
    mass, span
        In kg and m. A value beyond the objectives' scope adds a warning.

    Returns
    -------
    Verdict
        Whether the objective is met, and why.
    """
    single_failures = _single_failures(tolerance, redundancy_of(tolerance, redundancy))
    risk = finite_number("risk_per_hour", risk_per_hour, at_least=0)
    if not isinstance(severity, str) or severity not in EASA_LIMITS:
        raise InputError(f"severity {severity!r} is unknown; {nearest_hint(severity, EASA_LIMITS)}")
    limit = EASA_LIMITS[severity]

    objections = []
    if severity == "catastrophic" and single_failures:
        objections.append(f"a single failure can cause loss of control ({'; '.join(single_failures)})")
    comparison = (
        f"the risk of {risk:.3g} per flight hour is {'' if risk < limit else 'not '}below the limit of {limit:g}"
    )
    if risk >= limit:
        objections.append(comparison)

    if objections:
        reason = ", and ".join(objections)
    elif severity == "catastrophic":
        reason = f"no single failure causes loss of control, and {comparison}"
    else:
        reason = comparison if limit < math.inf else "a condition with no safety effect has no limit"
    warnings = (*_beyond_scope("mass", mass, MAX_MASS, "kg"), *_beyond_scope("span", span, MAX_SPAN, "m"))
    return Verdict(not objections, reason, risk, limit, severity, single_failures, (*warnings, *tolerance.warnings))


def _single_failures(tolerance: FaultTolerance, redundancy: Redundancy) -> tuple[str, ...]:
    rotors = tolerance.layout.rotors
    found = []
    if tolerance.max_failures == 0:
        found.append("any rotor, since max_failures is 0")
    elif tolerance.controllable[1] == 0:
        found.append("any rotor")
    elif tolerance.controllable[1] < rotors:
        fatal = [f"R{case.failed[0] + 1}" for case in tolerance.cases[:rotors] if not case.controllable]
        found.append(f"rotor {' or '.join(fatal)}")
    if redundancy.batteries == redundancy.batteries_needed:
        found.append("a battery")
    if redundancy.channels == redundancy.channels_needed:
        found.append("a control channel")
    return tuple(found)


def _beyond_scope(name: str, value: float | None, bound: float, unit: str) -> tuple[str, ...]:
    if value is None or (size := finite_number(name, value, above=0)) < bound:
        return ()
    return (
        f"the {name} of {size:.4g} {unit} is outside the scope of the EASA objectives (under {bound:g} {unit}); "
        "a larger vehicle faces stricter limits",
    )
