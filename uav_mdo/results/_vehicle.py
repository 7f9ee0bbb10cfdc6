"""The `vehicle` of results.json: what the report draws of a vehicle of ours. All is in SI units."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationError

from uav_mdo.results._format import Entry, MassBand, Number

Length = Annotated[float, Field(gt=0)]


class Rotors(Entry):
    """Each position is forward and sideways of the centre. Rotors at one position share an arm."""

    diameter: Length
    positions: Annotated[list[tuple[float, float]], Field(min_length=1)]
    spins: str = ""
    arms_assumed: bool = False


class Wing(Entry):
    span: Length
    root_chord: Length
    tip_chord: Length
    tail_arm: Length
    tail_area: Length
    fuselage_length: Length
    fuselage_diameter: Length
    propeller_diameter: Length


class Stage(Entry):
    name: str
    duration: Annotated[float, Field(gt=0)]
    power: float


class Mission(Entry):
    """The flight with every input at its nominal value."""

    stages: list[Stage]
    full_energy: Annotated[float, Field(gt=0)]
    reserve_energy: float


class Vehicle(Entry):
    kind: str
    mass: Number = None
    payload: Number = None
    distance: Number = None
    cruise_speed: Number = None
    flight_time: Number = None
    battery_mass: Number = None
    mass_band: MassBand | None = None
    rotors: Rotors | None = None
    wing: Wing | None = None
    mission: Mission | None = None


def vehicle_of(results: Mapping[str, Any]) -> Vehicle | None:
    """None too if it has another shape than this version knows."""
    try:
        return Vehicle.model_validate(results["vehicle"])
    except ValidationError:
        return None
