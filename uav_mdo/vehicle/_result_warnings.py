"""What a user should know about a sized vehicle: fits left, regulation exceeded, constraints broken."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.design import reliability_comps
from uav_mdo.safety import verdict
from uav_mdo.vehicle._configuration import Configuration, is_fleet, read_configuration
from uav_mdo.vehicle._legs import outline, read_legs
from uav_mdo.vehicle.aerodynamics._propeller_fits import MAX_INFLOW, PITCH_RANGE
from uav_mdo.vehicle.multirotor._groups import MultirotorFlight, MultirotorSizing
from uav_mdo.vehicle.multirotor._performance import MultirotorPerformance
from uav_mdo.vehicle.quadrotor._groups import QuadrotorFlight, QuadrotorSizing
from uav_mdo.vehicle.sizing._multirotor_mass import TOLERATED_SHORTFALL
from uav_mdo.vehicle.sizing._plausibility import implausible_dry_mass, outside_the_fleet
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive
from uav_mdo.vehicle.variables._declaration import Variable, declared_variables
from uav_mdo.vehicle.winged._groups import FixedWingFlight, FixedWingSizing, LiftCruiseFlight, LiftCruiseSizing
from uav_mdo.vehicle.winged._performance import WingedPerformance
from uav_mdo.vehicle.winged._warnings import near_not_closing, outside_the_evidence
from uav_mdo.vehicle.winged._wiring import WingedGroup, WingedSizing

_ROUND_OFF = 1e-6
_COLDEST_CELL = -20  # degC
_WINGED = ((FixedWingSizing, FixedWingFlight), (LiftCruiseSizing, LiftCruiseFlight))


def result_warnings(problem: om.Problem) -> list[str]:
    """One sentence for each doubt about the vehicles that a problem, already run, now holds."""
    found: list[str] = []
    for group in problem.model.system_iter(include_self=True, recurse=True):
        if isinstance(group, QuadrotorSizing):
            found += _about_quadrotor(_Result(group))
        elif isinstance(group, MultirotorSizing):
            found += _about_multirotor(_Result(group))
        elif isinstance(group, MultirotorPerformance):
            found += [*_about_fleet(_Result(group)), *_about_pitch(_Result(group))]
        elif isinstance(group, WingedSizing):
            found += _about_winged(_Result(group), group)
        elif isinstance(group, WingedPerformance):
            result = _Result(group)
            found += outside_the_evidence(result[m.MTOW], result[w.REYNOLDS])
    for kinds in ((QuadrotorSizing, QuadrotorFlight), (MultirotorSizing, MultirotorFlight), *_WINGED):
        found += _about_flights(problem.model, *kinds)
    return list(dict.fromkeys(found))


def _about_flights(model: om.Group, sizing_kind: type, flight_kind: Any) -> Iterator[str]:
    sizings = list(model.system_iter(include_self=True, typ=sizing_kind))
    if len(sizings) != 1:
        return
    holders = [model, *(comp._builder.problem.model for comp in reliability_comps(model))]
    for flight in (each for holder in holders for each in holder.system_iter(include_self=True, typ=flight_kind)):
        sized, flown = (_choices(group, flight_kind.disciplines) for group in (sizings[0], flight))
        for name in (name for name in sized if sized[name] != flown[name]):
            yield f"the sizing and its flight differ in their option '{name}': unless that is meant, give both the same"


def _choices(group: om.Group, disciplines: tuple[str, ...]) -> dict[str, Any]:
    options = group.options
    swapped = {name: options[name] is not None for name in disciplines}
    if isinstance(group, WingedGroup):
        return {**swapped, "legs": outline(group.aircraft.legs)}
    if "legs" not in options:
        return swapped
    plain = {name: options[name] for name in ("variant", "calibration")}
    return {**swapped, "legs": outline(read_legs(options["legs"])), **plain}


class _Result:
    def __init__(self, group: om.Group) -> None:
        self.group = group
        self.variables = declared_variables(group)

    def __getitem__(self, variable: Variable) -> np.ndarray:
        """No entries if a swapped discipline took the variable away."""
        if variable.name not in self.variables:
            return np.empty(0)
        return np.ravel(self.group.get_val(variable.name, units=variable.units))


def _about_quadrotor(result: _Result) -> Iterator[str]:
    if not (result[q.CLOSURE_MARGIN] >= 0).all():
        yield "no take-off mass closes the sizing loop, so the outputs describe no real vehicle"
    elif all(result[each].size for each in (q.EMPTY_MASS, q.BATTERY_MASS, q.ROTORS, q.RADIUS)):
        dry = result[q.EMPTY_MASS] - result[q.BATTERY_MASS]
        yield from implausible_dry_mass(dry, result[q.MTOW], result[q.ROTORS][0], 2 * result[q.RADIUS])
    if result.group.options["propulsion"] is None and (result[q.ROTORS_MASS] <= 0).any():
        yield f"'{q.RADIUS.name}' is below the range of the rotor mass fit, so the rotors are given no mass"


def _broken_constraints(result: _Result) -> Iterator[str]:
    constraints = [
        m.CLOSURE_MARGIN,
        *(v for name, v in result.variables.items() if name.startswith("data:constraint:")),
    ]
    if broken := [each.name for each in constraints if not (result[each] >= -TOLERATED_SHORTFALL).all()]:
        yield f"the design breaks {', '.join(broken)}, so its mass is not that of a vehicle that flies the mission"


def _about_pitch(result: _Result, pitch_ratio: Variable = m.PITCH_RATIO) -> Iterator[str]:
    low, high = PITCH_RANGE
    for pitch in result[pitch_ratio]:
        if not low <= round(pitch, 2) <= high:  # an optimiser ends a hair outside its bounds
            yield f"the pitch ratio of {pitch:.3g} is outside the range of the propeller fits ({low:g} to {high:g})"


def _about_propellers(result: _Result, vehicle: Configuration, pitch_ratio: Variable = m.PITCH_RATIO) -> Iterator[str]:
    yield from _about_pitch(result, pitch_ratio)
    for regime in vehicle.moving_regimes:
        if not (result[regime.inflow] <= MAX_INFLOW).all():
            yield (
                f"the advance ratio in {regime.label} is outside the range of the propeller fits "
                f"(its axial part must stay under {MAX_INFLOW:g} of that at zero thrust)"
            )


def _about_authority(result: _Result, vehicle: Configuration) -> Iterator[str]:
    if any(vehicle.tolerance.controllable[1:]) and (result[m.AUTHORITY] <= _ROUND_OFF).any():
        yield (
            "at its sized thrust the vehicle has no control authority after some failures that count as survived, so "
            f"'{m.LOSS_RATE.name}' understates the risk; "
            f"use the variant 'complete' with '{m.AUTHORITY_MARGIN.name}' above 0"
        )


def _about_winged(result: _Result, sizing: WingedSizing) -> Iterator[str]:
    broken = list(_broken_constraints(result))
    yield from broken
    yield from _about_propellers(result, sizing.aircraft.cruise, of_cruise_drive(m.PITCH_RATIO))
    if lift := sizing.aircraft.lift:
        yield from _about_propellers(result, lift)
        yield from _about_authority(result, lift)
    yield from outside_the_evidence(result[m.MTOW], result[w.REYNOLDS])
    if not broken and sizing.options["num_nodes"] == 1:
        yield from near_not_closing(sizing.mass_band())


def _about_fleet(result: _Result) -> Iterator[str]:
    yield from outside_the_fleet(result[m.MTOW], result[f.LABEL_ENERGY], result[m.ROTORS][0], result[m.DIAMETER])
    if (cells := _least(result[m.TEMPERATURE]) + _least(result[f.WARMING]) - 273.15) < _COLDEST_CELL - _ROUND_OFF:
        yield (
            f"the cells are at {cells:.0f} degC, and their loss to cold is known only down to {_COLDEST_CELL} "
            f"degC: if the pack is warmed, say by how much in '{f.WARMING.name}'"
        )
    published = (m.COAXIAL_LOSS, m.DRAG_COEFFICIENT, m.RESISTANCE_REF)
    if all(np.isin(each.default, result[each]) for each in published):
        yield (
            f"inputs such as '{m.DRAG_COEFFICIENT.name}' have the values of the reference calibration, which undo the "
            "fit to real vehicles: leave them out, or in FAST-OAD start from multirotor_fleet.xml"
        )


def _about_multirotor(result: _Result) -> Iterator[str]:
    vehicle = read_configuration(result.group.options)
    yield from _broken_constraints(result)
    yield from _about_propellers(result, vehicle)
    yield from _about_authority(result, vehicle)
    if is_fleet(result.group.options):
        yield from _about_fleet(result)
    else:
        yield from implausible_dry_mass(result[f.DRY_MASS], result[m.MTOW], vehicle.layout.rotors, result[m.DIAMETER])
    mass, span = (_largest(result[each]) for each in (m.MTOW, m.SPAN))
    yield from verdict(vehicle.tolerance, 0.0, redundancy=vehicle.redundancy, mass=mass, span=span).warnings


def _largest(values: np.ndarray) -> float | None:
    return float(values.max()) if values.size and np.isfinite(values).all() else None


def _least(values: np.ndarray) -> float:
    return float(values.min(initial=np.inf))
