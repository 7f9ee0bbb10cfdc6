"""The first name of `uav_mdo.plots`, which programs may still import."""

from uav_mdo.plots import *  # noqa: F403
from uav_mdo.plots import __all__ as __all__
