"""What opens the page: the vehicle to scale, and its main figures."""

from dataclasses import dataclass
from functools import partial

from uav_mdo.report._blocks import Picture
from uav_mdo.report._briefing import band_name, band_text, figure_text
from uav_mdo.report._mass_band import band_of, mass_band_text
from uav_mdo.report._words import Results, TradeUnits, amount
from uav_mdo.report.figures._vehicle import draw_vehicle
from uav_mdo.results import Vehicle, vehicle_of

_FIGURES = {
    "mass": ("Take-off mass", "kg"),
    "payload": ("Payload", "kg"),
    "distance": ("Distance flown", "m"),
    "flight_time": ("Flight time", "s"),
    "cruise_speed": ("Cruise speed", "m/s"),
    "battery_mass": ("Battery", "kg"),
}


@dataclass(frozen=True)
class MainFigure:
    label: str
    text: str
    band: str = ""
    remark: str = ""


def main_figures(results: Results) -> list[MainFigure]:
    if briefing := results["briefing"]:
        bands = [(each, band_text(each)) for each in briefing["figures"]]
        return [
            MainFigure(each["label"], figure_text(each), band and f"{band_name(briefing)}: {band}", each["remark"])
            for each, band in bands
        ]
    if not (vehicle := vehicle_of(results)):
        return []
    band = mass_band_text(band_of(results))
    return [
        MainFigure(label, amount(value, TradeUnits(units), 3), band if key == "mass" else "")
        for key, (label, units) in _FIGURES.items()
        if (value := getattr(vehicle, key)) is not None
    ]


def drawing(results: Results) -> Picture | None:
    vehicle = vehicle_of(results)
    return Picture(partial(draw_vehicle, vehicle), _caption(vehicle)) if vehicle else None


def _caption(vehicle: Vehicle) -> str:
    rotors = vehicle.rotors
    sentences = {
        "From above, to scale.": True,
        "The tail's shape and the fuselage's place are a sketch.": vehicle.wing,
        "The arms' length is assumed from the propellers.": rotors and rotors.arms_assumed,
        "Dashed rotors turn the other way.": rotors and "N" in rotors.spins,
        "Each arm has two rotors.": rotors and len(rotors.positions) == 2 * len(set(rotors.positions)),
    }
    return " ".join(text for text, applies in sentences.items() if applies)
