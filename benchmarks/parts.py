"""Choose parts from catalogues of 1,000 rows each: the whole of `uav-mdo size`, with its sampling and its report."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from _measure import Scorecard
from cases.made_up_parts import write_catalogues

ROWS = 1000
ON_ROTORS = ("--range", "15km", "--hover", "2min")
WINGED = {"fixed_wing": ("--range", "100km"), "lift_cruise": ("--range", "50km", "--hover", "1min")}


def cpu_seconds(folder: Path, *flags: str) -> float:
    command = [sys.executable, "-m", "uav_mdo.cli", "size", "--payload", "2kg"]
    before = os.times()
    subprocess.run([*command, *flags, "--out", str(folder / "out")], check=True, capture_output=True)
    return os.times().children_user + os.times().children_system - before.children_user - before.children_system


def main() -> None:
    card = Scorecard(f"Parts from four catalogues of {ROWS:,} rows, in CPU time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bare = cpu_seconds(folder, *ON_ROTORS)
        card.show("size, with no parts", bare, "s")
        for label, spread in (("parts of all sizes", 1.0), ("parts all near the size needed", 0.3)):
            write_catalogues(folder, ROWS, seed=0, spread=spread)
            for aim, flags in (("cheapest", ()), ("lightest", ("--lightest",))):
                seconds = cpu_seconds(folder, *ON_ROTORS, "--parts", name, *flags)
                parts = json.loads((folder / "out" / "results.json").read_text())["parts"]
                card.show(f"{label}: the {aim}", seconds, "s", at_most=30)
                card.show("  over size with no parts", seconds / bare)
                card.show("  searched to the end", parts["complete"], at_least=1)
        write_catalogues(folder, ROWS, seed=0)
        for kind, mission in WINGED.items():
            seconds = cpu_seconds(folder, "--vehicle", kind, *mission, "--parts", name)
            card.show(f"{kind}: the cheapest", seconds, "s", at_most=30)
    card.finish()


if __name__ == "__main__":
    main()
