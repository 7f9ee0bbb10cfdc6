"""What a user should know about a winged vehicle: where it leaves the evidence, and how sure its mass is."""

from collections.abc import Iterator

import numpy as np

from uav_mdo.vehicle.sizing._mass_band import GREATEST_GROWTH, MassBand

MASS_RANGE = (3.0, 30.0)  # kg
LEAST_REYNOLDS = 1e5


def outside_the_evidence(masses: np.ndarray, reynolds_numbers: np.ndarray) -> Iterator[str]:
    low, high = MASS_RANGE
    for mass in masses[(masses < low) | (masses > high)]:
        yield f"the mass of {mass:.3g} kg is outside the range of the winged model ({low:g} to {high:g} kg)"
    for number in reynolds_numbers[reynolds_numbers < LEAST_REYNOLDS]:
        yield (
            f"the chord Reynolds number of {number:,.0f} is below {LEAST_REYNOLDS:,.0f}, "
            "where a real wing has more drag and less lift than this model's"
        )


def near_not_closing(band: MassBand) -> Iterator[str]:
    if not band.growth < GREATEST_GROWTH:
        growth = f"adds {band.growth:.2g} kg" if np.isfinite(band.growth) else "adds without end"
        yield (
            f"the mass loop is near not closing: each extra kilogram {growth} to the take-off mass, and errors "
            "within the model's 90 % band may leave no mass that closes it; shorten the mission, or use a battery of "
            "more energy per mass"
        )
