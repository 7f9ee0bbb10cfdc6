"""Seeded catalogues of made-up parts, scattered about the trends of real ones."""

from pathlib import Path

import numpy as np


def write_catalogues(folder: Path, rows: int, seed: int, *, spread: float = 1.0) -> None:
    """At a `spread` of 1, the sizes run from a toy's to a heavy lifter's. At less, they gather round 20 inches."""
    rng = np.random.default_rng(seed)

    def sizes(middle: float, factor: float) -> np.ndarray:
        return middle * factor ** (spread * rng.uniform(-1, 1, rows))

    def scatter(cov: float) -> np.ndarray:
        return np.exp(cov * rng.standard_normal(rows).clip(-2, 2))

    def cells() -> np.ndarray:
        return rng.choice([3, 4, 6, 6, 8, 12, 14] if spread == 1 else [6, 6, 6, 8], rows)

    def write(kind: str, columns: dict[str, np.ndarray]) -> None:
        lines = [",".join(["Name", *columns])]
        for row, values in enumerate(zip(*columns.values(), strict=True)):
            lines.append(",".join([f"Made-up {kind} {row}", *(f"{value:.5g}" for value in values)]))
        (folder / f"{kind}s.csv").write_text("\n".join(lines) + "\n")

    inches = sizes(20, 2.4)
    grams = 49 * (inches / 20) ** 2.4 * scatter(0.2)
    pitch, price = inches * rng.uniform(0.28, 0.5, rows), 0.7 * grams * scatter(0.5)
    write("propeller", {"Diameter (in)": inches, "Pitch (in)": pitch, "Mass (g)": grams, "Price": price})

    grams, most = sizes(220, 8), cells()
    kv = 330 * (grams / 220) ** -0.4 * 6 / most * scatter(0.2)
    per_amp, size = 30 / np.pi / kv, grams / 220
    amps = 1.5 * size ** (7 / 6) * scatter(0.2) / per_amp
    motors = {
        "Kv": kv,
        "Mass (g)": grams,
        "Resistance (ohm)": 50 * size ** (-5 / 3) * scatter(0.3) * per_amp**2,
        "No-load current (A)": 0.025 * size * scatter(0.3) / per_amp,
        "Max current (A)": amps,
        "Max power (W)": amps * most * 3.9,
    }
    write("motor", {**motors, "Min cells": most - 2, "Max cells": most, "Price": 80 * size**0.8 * scatter(0.4)})

    amps, most = sizes(55, 4), cells()
    grams, price = amps * most / 9 * scatter(0.4), amps * most / 8 * scatter(0.4)
    controllers = {"Current (A)": amps, "Min cells": most // 2, "Max cells": most}
    write("controller", {**controllers, "Mass (g)": grams, "Price": price})

    capacity, count, rate = sizes(10000, 4), cells(), rng.choice([5, 10, 15, 25, 50], rows)
    energy = capacity * count * 3.7e-3
    grams = 1e3 * energy / (240 * (rate / 5) ** -0.18 * scatter(0.08))
    packs = {"Cells": count, "Capacity (mAh)": capacity, "C": rate}
    write("pack", {**packs, "Mass (g)": grams, "Price": 0.6 * energy * scatter(0.3)})
