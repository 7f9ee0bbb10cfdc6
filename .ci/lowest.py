"""Print each run-time dependency of setup.cfg pinned to the lowest version that it allows, for pip."""

import configparser
import re
import sys
from pathlib import Path

setup = configparser.ConfigParser()
setup.read(Path(__file__).parents[1] / "setup.cfg", encoding="utf-8")
for requirement in setup["options"]["install_requires"].strip().splitlines():
    floor = re.match(r"([\w.-]+).*?>=\s*([\w.]+)", requirement)
    if floor is None:
        raise SystemExit(f"setup.cfg gives '{requirement}' no lowest version: add one with >=")
    sys.stdout.write(f"{floor[1]}=={floor[2]}\n")
