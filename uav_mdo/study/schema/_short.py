"""The short forms of a study, `size` and `fly`. Their keys are the flags of the commands of those names."""

from typing import Annotated, Any

from pydantic import Field

from uav_mdo.study.schema._section import Amount, Number, Section


class ShortForm(Section):
    vehicle: str = Field("multirotor", description="The kind of vehicle: multirotor, lift_cruise or fixed_wing.")
    layout: Any = Field(None, description="A name such as hexa or coaxial_quad, or a spin pattern; by default quad.")
    range: Amount = Field(None, description="The distance over the ground, out and back together.")
    hover: Amount = Field(None, description="The time in hover, on top of the range.")
    speed: Amount = Field(None, description="The airspeed in cruise; by default the best.")
    reserve: Amount = Field(None, description="The share of the charge that is left on landing; by default 20 %.")
    health: Amount = Field(None, description="The pack's capacity over that when new; by default 100 %.")
    cells: Amount = Field(None, description="The cells in series.")
    payload_power: Amount = None
    altitude: Amount = None
    temperature: Amount = Field(None, description="That of the air; by default 15 degC, at any altitude.")
    wind: Amount = Field(None, description="The mean headwind, all the way.")


class Size(ShortForm):
    payload: Amount
    failures: Annotated[int, Field(ge=0)] | None = Field(None, description="The rotors that may fail; by default 0.")
    pf: Annotated[Number, Field(gt=0, lt=0.5)] | None = Field(None, description="The chance of an early landing.")
    deterministic: bool = Field(False, description="True sizes with no margin for what is uncertain.")
    max_span: Amount = Field(None, description="The greatest span, over the propeller tips or of the wing.")
    propeller: Amount = Field(None, description="A diameter to keep, like 18 in, or with its pitch, like 18x6 in.")


class Fly(ShortForm):
    mass: Amount = Field(description="All that flies.")
    battery: Amount = Field(description="The energy on the label, like 77 Wh or 5000 mAh 4S.")
    propeller: Amount = Field(None, description="The diameter, like 9.4 in, or with the pitch, like 9.4x5 in.")
    payload: Amount = Field(None, description="The part of the mass that could be taken off.")
    wing_span: Amount = None
    wing_area: Amount = Field(None, description="By default that of an aspect ratio of 8.6. Bare, it is in m**2.")
    kv: Amount = Field(None, description="The real motor's, in rpm/V. It needs the cells.")
    resistance: Amount = Field(None, description="The real motor's.")
    no_load_current: Amount = Field(None, description="The real motor's.")
    measured_hover: Amount = Field(None, description="A hover time measured in this air, down to this reserve.")
    measured_mass: Amount = Field(None, description="The mass in that test; by default the mass flown.")
