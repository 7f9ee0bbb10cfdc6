"""What an existing multirotor can do, from the numbers on its data sheet."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from uav_mdo.safety import Layout
from uav_mdo.vehicle._configuration import OPTIONS
from uav_mdo.vehicle._group import FlightGroup, GroupOptions, VehicleGroup
from uav_mdo.vehicle.aerodynamics import Atmosphere
from uav_mdo.vehicle.fleet._drive import PowerDemand
from uav_mdo.vehicle.fleet._endurance import Endurance, UsualParts
from uav_mdo.vehicle.fleet._flight import BuiltThrust, EnergyMargins, FleetAreas, MissionDrain
from uav_mdo.vehicle.fleet._pack import Discharge
from uav_mdo.vehicle.fleet._rotor import RotorStates

if TYPE_CHECKING:
    from typing_extensions import Unpack

_SOUND = {"calibration": "fleet", "max_failures": 0}


class _PerformanceOptions(GroupOptions, total=False):
    layout: Layout | str | Mapping[str, Any]
    legs: Sequence[Mapping[str, Any]] | None


class _OfOneLayout(VehicleGroup):
    shared_options = ("num_nodes", "layout", "legs")

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("layout", default="quad", desc=OPTIONS["layout"][1])
        self.options.declare("legs", default=None, desc="A mission to fly, as a list of legs; by default none.")


class _Mission(FlightGroup, _OfOneLayout):
    def setup(self) -> None:
        self.add("aerodynamics", partial(BuiltThrust, **_SOUND))
        self.add("propeller_performance", partial(RotorStates, **_SOUND))
        self.add("motor_performance", partial(PowerDemand, **_SOUND))
        self.add("discharge", partial(Discharge, **_SOUND))
        self.add("mission", partial(MissionDrain, **_SOUND))
        self.add("energy_margins", partial(EnergyMargins, **_SOUND))


class MultirotorPerformance(_OfOneLayout):
    """Hover time, power, best time and best range of an existing multirotor, under `data:performance:`.

    Set `data:weight:MTOW` (all that flies), `data:battery:energy` (on the label) and `data:propeller:diameter`. The
    physics is that of `MultirotorSizing(calibration="fleet")`. A vehicle that cannot hover raises `InputError`.

    Parameters
    ----------
    layout
        A `Layout`, a name such as "quad", or a spin pattern such as "PPNNPN".
    legs
        A mission, as a list of climb, cruise, hover and descent legs. It adds `data:margin:energy` and `:landing`.
    num_nodes
        The number of points evaluated at once.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> problem = om.Problem(um.MultirotorPerformance(layout="quad"), reports=False).setup()
    >>> problem.set_val("data:weight:MTOW", 0.895, units="kg")
    >>> problem.set_val("data:battery:energy", 77, units="W*h")
    >>> problem.set_val("data:propeller:diameter", 9.4, units="inch")
    >>> problem.run_model()
    >>> 25 < problem.get_val("data:performance:hover_time", units="min").item() < 40
    True
    """

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_PerformanceOptions]) -> None: ...

    def setup(self) -> None:
        self.add("atmosphere", Atmosphere)
        self.add("parts", partial(UsualParts, **_SOUND))
        self.add("areas", FleetAreas)
        self.add("endurance", partial(Endurance, **_SOUND))
        if self.options["legs"] is not None:
            self.add("flight", _Mission)
