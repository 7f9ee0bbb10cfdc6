"""What results.json says of a vehicle of ours: its warnings, its portrait and its rotor layout."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.study.models._loading import multirotor_in
from uav_mdo.vehicle import (
    ARM_LENGTH,
    DIAMETER,
    FLIGHT_TIME,
    LOSS_RATE,
    MTOW,
    SPAN,
    MultirotorSizing,
    Variable,
    declared_variables,
    portrait,
    result_warnings,
)

_FIGURES = {"mass": MTOW, "span": SPAN, "flight_time": FLIGHT_TIME, "hardware_risk": LOSS_RATE}


def figure(sizing: om.Group, variable: Variable) -> float | None:
    """In the declared units. A swapped discipline may have taken the variable away."""
    if variable.name not in declared_variables(sizing):
        return None
    value = sizing.get_val(variable.name, units=variable.units)
    return value.item() if value.size == 1 and np.isfinite(value).all() else None


def describe_vehicle(problem: om.Problem, status: str) -> dict[str, Any]:
    """Where a search stopped short of a design, its size and its warnings would describe no vehicle."""
    is_vehicle = status in ("optimal", "completed", "unverified")
    warnings = [f"{text[0].upper()}{text[1:]}." for text in result_warnings(problem)] if is_vehicle else []
    sizing = multirotor_in(problem.model)
    layout = sizing and {**_layout(sizing, is_vehicle), "status": status}
    return {"warnings": warnings, "layout": layout, "vehicle": portrait(problem.model) if is_vehicle else None}


def _layout(sizing: MultirotorSizing, is_vehicle: bool) -> Mapping[str, Any]:
    tolerance = sizing.tolerance
    layout = tolerance.layout
    entry = {
        **layout.to_data(),
        "faults_tolerated": tolerance.faults_tolerated,
        "sizing_factor": tolerance.sizing_factor,
    }
    if not is_vehicle:
        return entry
    diameter, arm = figure(sizing, DIAMETER), figure(sizing, ARM_LENGTH)
    if diameter and arm:
        entry |= {"rotor_diameter": diameter, "positions": np.array(layout.positions) * arm / layout.arm_length}
    return entry | {key: figure(sizing, variable) for key, variable in _FIGURES.items()}
