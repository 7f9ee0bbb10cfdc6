"""`size` and `fly`, report included, against the imports that any such tool must pay for. Times are CPU times."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from _measure import Scorecard

import uav_mdo

COMMAND = str(Path(sys.executable).with_name("uav-mdo"))
IMPORTS = [sys.executable, "-c", "import openmdao.api, openturns"]
FLY = "fly --mass 0.895kg --battery 77Wh --propeller 9.4in"
SIZE = "size --payload 2kg --range 15km --hover 2min"


def cpu_seconds(command: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime


def main(repeats: int = 3) -> None:
    card = Scorecard("size and fly")
    compileall.compile_dir(Path(uav_mdo.__file__).parent, quiet=1)  # as pip has done for the imports
    commands = [IMPORTS, [COMMAND, *FLY.split()], [COMMAND, *SIZE.split()]]
    rounds = [[cpu_seconds(command) for command in commands] for _ in range(repeats)]
    floor, fly, size = map(min, zip(*rounds, strict=True))
    card.show("importing OpenMDAO and OpenTURNS", floor, "s")
    card.show("uav-mdo fly, over that", fly / floor, "times", at_most=2)
    card.show("uav-mdo size, over that", size / floor, "times", at_most=4)
    card.finish()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
