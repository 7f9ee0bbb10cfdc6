"""The whole command against the imports that any such tool must pay for."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from _measure import Scorecard, best_seconds

import uav_mdo

COMMAND = str(Path(sys.executable).with_name("uav-mdo"))
HELP_IMPORTS = """
import sys
from uav_mdo.cli import main
sys.argv[1:] = ["--help"]
try:
    main()
except SystemExit:
    pass
sys.exit(sum(name.split(".")[0] == "openmdao" for name in sys.modules) > 0)
"""


def run(*command: str) -> tuple[int, float]:
    """The exit status, and the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    return status, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    card = Scorecard("Start-up")
    compileall.compile_dir(Path(uav_mdo.__file__).parent, quiet=1)  # as pip has done for the imports
    status, peak = run(COMMAND, "run", "quadrotor")
    assert status == 0
    floor = best_seconds(lambda: run(sys.executable, "-c", "import openmdao.api, openturns"))
    whole = best_seconds(lambda: run(COMMAND, "run", "quadrotor"))
    card.show("uav-mdo run quadrotor, report included", whole, "s")
    card.show("that over importing OpenMDAO and OpenTURNS", whole / floor, "times", at_most=2)
    card.show("its peak memory", peak, "MB", at_most=300)
    card.show("uav-mdo --help", best_seconds(lambda: run(COMMAND, "--help")), "s")
    card.show("--help imports OpenMDAO (1 = yes)", int(run(sys.executable, "-c", HELP_IMPORTS)[0] != 0), at_most=0)
    card.finish()


if __name__ == "__main__":
    main()
