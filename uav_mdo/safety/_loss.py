"""The probability of losing control through hardware failure (Liscouët et al., 2022)."""

import math
from dataclasses import dataclass, fields
from typing import Any

from numpy.typing import ArrayLike

from uav_mdo._errors import InputError
from uav_mdo.safety._blocks import at_most_one, failure_probability, k_of_n, series
from uav_mdo.safety._checks import finite_number, magnitudes, whole_number
from uav_mdo.safety._fault_tolerance import FaultTolerance

# Per flight hour, from the proposed means of compliance with EASA's SC Light-UAS.2510, high risk.
EASA_LIMITS = {"no_safety_effect": math.inf, "minor": 1e-2, "major": 1e-3, "hazardous": 1e-5, "catastrophic": 1e-7}


@dataclass(frozen=True, kw_only=True)
class FailureRates:
    """Failures per hour of one item, each a number or an array. The defaults are of transport-aircraft quality.

    Parameters
    ----------
    battery, imu, flight_controller, speed_controller, motor, propeller
        The rate of one such item.
    """

    battery: Any = 1e-6
    imu: Any = 3e-6
    flight_controller: Any = 5e-5
    speed_controller: Any = 1e-5
    motor: Any = 1e-6
    propeller: Any = 1e-8

    def __post_init__(self) -> None:
        for item in fields(self):
            rate = magnitudes(f"the failure rate '{item.name}'", getattr(self, item.name))
            object.__setattr__(self, item.name, rate if rate.ndim else rate.item())

    @property
    def channel(self) -> Any:
        """An inertial unit and a flight controller in series."""
        return self.imu + self.flight_controller

    @property
    def propulsor(self) -> Any:
        """A speed controller, a motor and a propeller in series."""
        return self.speed_controller + self.motor + self.propeller


@dataclass(frozen=True, kw_only=True)
class Redundancy:
    """How many batteries and control channels are installed, and how many of them must work.

    Parameters
    ----------
    batteries, channels
        How many are installed.
    batteries_needed, channels_needed
        How many must work.
    """

    batteries: int = 1
    batteries_needed: int = 1
    channels: int = 1
    channels_needed: int = 1

    def __post_init__(self) -> None:
        whole_number("batteries_needed", self.batteries_needed, 1, whole_number("batteries", self.batteries, 1))
        whole_number("channels_needed", self.channels_needed, 1, whole_number("channels", self.channels, 1))

    @classmethod
    def for_faults(cls, faults: int) -> "Redundancy":
        """The least that survives this many faults. Redundant channels vote, so two of them must work."""
        if whole_number("faults", faults, 0) == 0:
            return cls()
        return cls(batteries=faults + 1, channels=faults + 2, channels_needed=2)

    def __str__(self) -> str:
        return (
            f"{self.batteries_needed} of {self.batteries} batteries, {self.channels_needed} of {self.channels} channels"
        )


def redundancy_of(tolerance: FaultTolerance, redundancy: Redundancy | None) -> Redundancy:
    """The redundancy given, or else the one that survives as many faults as the rotors do."""
    if not isinstance(tolerance, FaultTolerance):
        raise InputError(f"tolerance must be the result of fault_tolerance(layout), not {tolerance!r}")
    if redundancy is None:
        return Redundancy.for_faults(tolerance.faults_tolerated)
    if not isinstance(redundancy, Redundancy):
        raise InputError(f"redundancy must be a Redundancy, such as Redundancy.for_faults(1), not {redundancy!r}")
    return redundancy


def loss_per_flight_hour(
    tolerance: FaultTolerance,
    flight_hours: ArrayLike,
    *,
    rates: FailureRates | None = None,
    redundancy: Redundancy | None = None,
    derating: ArrayLike = 1.0,
) -> Any:
    """The probability that hardware failures end control during a flight, over that flight's hours.

    `derating` multiplies every rate. The hours, rates and derating broadcast, and take complex steps.

    Parameters
    ----------
    tolerance
        What `fault_tolerance` found for the layout.
    flight_hours
        The length of one flight.
    rates
        The failure rates of the parts; by default `FailureRates()`.
    redundancy
        The batteries and control channels.
    derating
        The factor on every rate.

    Returns
    -------
    float or ndarray
        The probability, in the shape to which the arguments broadcast.
    """
    redundancy = redundancy_of(tolerance, redundancy)
    rates = FailureRates() if rates is None else rates
    if not isinstance(rates, FailureRates):
        raise InputError(f"rates must be a FailureRates, such as FailureRates(motor=5e-6), not {rates!r}")
    hours = magnitudes("flight_hours", flight_hours, zero=False)
    exposure = hours * magnitudes("derating", derating)
    battery, channel, propulsor = (
        failure_probability(rate, exposure) for rate in (rates.battery, rates.channel, rates.propulsor)
    )
    lost = series(
        k_of_n(redundancy.batteries_needed, *[battery] * redundancy.batteries),
        k_of_n(redundancy.channels_needed, *[channel] * redundancy.channels),
        _propulsion_loss(tolerance, propulsor),
    )
    return lost / hours


def _propulsion_loss(tolerance: FaultTolerance, fails: Any) -> Any:
    rotors = tolerance.layout.rotors
    survived = dict(enumerate(tolerance.controllable))
    works = 1 - fails
    # Horner's rule in `works`, over the number of failed rotors.
    lost, all_fail = 0.0, 1.0
    for count in range(rotors + 1):
        lost = lost * works + float(math.comb(rotors, count) - survived.get(count, 0)) * all_fail
        all_fail = all_fail * fails
    return at_most_one(lost)


def largest_derating(
    tolerance: FaultTolerance,
    flight_hours: float,
    *,
    limit: float = EASA_LIMITS["catastrophic"],
    rates: FailureRates | None = None,
    redundancy: Redundancy | None = None,
) -> float:
    """The factor on all failure rates at which the loss per flight hour reaches `limit`.

    Parameters
    ----------
    tolerance
        What `fault_tolerance` found for the layout.
    flight_hours
        The length of one flight.
    limit
        The loss per flight hour allowed.
    rates
        The failure rates of the parts; by default `FailureRates()`.
    redundancy
        The batteries and control channels.

    Returns
    -------
    float
        Below 1, the parts must be better than `rates`. It is 0 if no parts will do, and infinite if any will.
    """
    from scipy.optimize import brentq

    hours = finite_number("flight_hours", flight_hours, above=0)
    limit = finite_number("limit", limit, above=0)

    def excess(exponent: float) -> float:
        loss = loss_per_flight_hour(tolerance, hours, rates=rates, redundancy=redundancy, derating=10.0**exponent)
        return math.log(max(finite_number("the loss that these rates give", loss), 1e-300) / limit)

    lowest, highest = -30.0, 30.0
    if excess(highest) <= 0:
        return math.inf
    if excess(lowest) >= 0:
        return 0.0
    return float(10.0 ** brentq(excess, lowest, highest, xtol=1e-14))
