"""Vehicle models: components by discipline, and the groups wired from them."""

import lazy_loader

# Only these are public. The other names in __init__.pyi are for the rest of uav_mdo.
__all__ = [
    "FixedWingFlight",
    "FixedWingSizing",
    "LiftCruiseFlight",
    "LiftCruiseSizing",
    "MultirotorFlight",
    "MultirotorPerformance",
    "MultirotorSizing",
    "QuadrotorFlight",
    "QuadrotorSizing",
]
__getattr__, _, _ = lazy_loader.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return list(__all__)
