"""Rotor layouts, controllability after failures, block diagrams and regulatory targets."""

import lazy_loader

# Only these are public. The other names in __init__.pyi are for the rest of uav_mdo.
__all__ = [
    "FailureRates",
    "Layout",
    "Redundancy",
    "control_authority",
    "failure_probability",
    "fault_tolerance",
    "k_of_n",
    "largest_derating",
    "loss_per_flight_hour",
    "parallel",
    "series",
    "verdict",
]
__getattr__, _, _ = lazy_loader.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return list(__all__)
