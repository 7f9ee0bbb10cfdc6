"""The real multirotors and logged flights of data/, as plain records. data/README.md gives their credit."""

import csv
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import numpy as np

DATA = Path(__file__).parents[1] / "data"
LOGGED = {"mass_kg": 3.715, "battery_wh": 99.9, "prop_m": 0.3302, "altitude_m": 270.0, "layout": "quad", "rotors": 4}


def _cell(text: str) -> float | str | None:
    try:
        return float(text)
    except ValueError:
        return text or None


def read(name: str) -> list[SimpleNamespace]:
    with open(DATA / name, encoding="utf-8", newline="") as file:
        return [SimpleNamespace(**{key: _cell(text) for key, text in row.items()}) for row in csv.DictReader(file)]


def _point(row: SimpleNamespace, kind: str, output: str, value: float, speed: float | None = None) -> SimpleNamespace:
    return SimpleNamespace(
        **{"altitude_m": 0.0, **vars(row)}, kind=kind, output=output, value=value, speed=speed or 0.0
    )


def flight_points() -> list[SimpleNamespace]:
    """Every published time and range, and the mean logged power at each speed and payload, in SI units."""
    points = []
    for row in read("multirotors.csv"):
        if row.time_min:
            points.append(_point(row, "hover time", "hover_time", 60 * row.time_min))
        if row.flight_min:
            points.append(_point(row, "flight time", "best_time", 60 * row.flight_min))
        if row.range_km:
            output = "range" if row.range_speed_ms else "best_range"
            points.append(_point(row, "range", output, 1e3 * row.range_km, row.range_speed_ms))
    for (payload, speed), flights in logged_flights("payload_kg", "speed_ms").items():
        row = SimpleNamespace(**LOGGED, vehicle="Matrice 100, logged", family="m100", payload_kg=payload)
        row.mass_kg += payload
        points.append(_point(row, "logged power", "power", np.mean([each.steady_w for each in flights]), speed))
    return points


def logged_flights(*keys: str) -> dict[tuple, list[SimpleNamespace]]:
    """The flights that were repeated with the same values of `keys`."""
    groups = defaultdict(list)
    for flight in read("matrice100_flights.csv"):
        groups[tuple(getattr(flight, key) for key in keys)].append(flight)
    return {key: flights for key, flights in sorted(groups.items()) if len(flights) > 1}


def weighed_vehicles() -> list[SimpleNamespace]:
    """Each vehicle whose battery's mass is known, at its mission's loading, or else at its greatest."""
    heaviest = {}
    for row in sorted(read("multirotors.csv"), key=lambda row: (bool(row.sizing), row.mass_kg)):
        if row.battery_kg:
            row.dry_kg = row.mass_kg - row.payload_kg - row.battery_kg
            row.rated_kg = row.mass_kg if row.sizing else max(row.mass_kg, row.max_mass_kg or 0.0)
            heaviest[row.vehicle] = row
    return sorted(heaviest.values(), key=lambda row: row.mass_kg)
