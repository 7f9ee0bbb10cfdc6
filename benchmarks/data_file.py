"""Read and fit a column of a million measurements, against a bare pass of Python's csv reader."""

import csv
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from _measure import Scorecard, best_seconds

from uav_mdo.files._data_file import read_column
from uav_mdo.uncertainty._fitting import fit_law

ROWS = 1_000_000


def bare_pass(path: Path, delimiter: str) -> list[str]:
    with path.open(newline="") as file:
        return [row[1] for row in csv.reader(file, delimiter=delimiter)]


def main() -> None:
    card = Scorecard(f"A data file of {ROWS:,} rows")
    values = np.random.default_rng(0).lognormal(5, 0.05, ROWS)
    text = "cell,energy (Wh/kg)\n" + "".join(f"{number},{value:.2f}\n" for number, value in enumerate(values))
    forms = {"commas": (text, ","), "semicolons, decimal commas": (text.replace(",", ";").replace(".", ","), ";")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cells.csv")
        for label, (content, delimiter) in forms.items():
            path.write_text(content)
            seconds = best_seconds(partial(read_column, path, "energy"), repeats=2)
            card.show(f"read, {label}", seconds, "s", at_most=5)
            card.show("  over a bare csv pass", seconds / best_seconds(partial(bare_pass, path, delimiter), repeats=2))
    card.show("fit four laws", best_seconds(partial(fit_law, values), repeats=2), "s", at_most=5)
    card.finish()


if __name__ == "__main__":
    main()
