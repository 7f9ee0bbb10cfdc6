"""What the analyses of scatter between units ask of their inputs and their limit."""

from typing import Any

from uav_mdo._errors import InputError
from uav_mdo.uncertainty import AnyLimit, RandomInputs, as_random_inputs, intervals_of


def refuse_target(limit: AnyLimit) -> None:
    if limit.pf is not None:
        raise InputError(f"limit '{limit.name}' has a target of failure; leave it out, and limit exceedance by basis")


def as_scatter(random: Any) -> RandomInputs:
    random = as_random_inputs(random)
    for name in intervals_of(random):
        raise InputError(
            f"random input '{name}' is an Interval, but units scatter by a law; give one, or fix its value"
        )
    return random
