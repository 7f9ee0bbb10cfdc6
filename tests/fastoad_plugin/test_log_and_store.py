"""`fastoad optim` in a process of its own, where nobody has set up logging."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.fastoad_plugin import cases

CHECKER = """@ValidityDomainChecker({"data:rod:stress": (0, 1e9)})\nclass Service"""


@pytest.mark.slow
def test_optim_logs_its_progress_and_reads_its_runs_back(with_fastoad):
    model = shutil.copytree(cases.HERE / "rod_plugin" / "models", Path("models")) / "rod.py"
    imports = "from fastoad.openmdao.validity_checker import ValidityDomainChecker\nimport numpy"
    model.write_text(model.read_text().replace("class Service", CHECKER).replace("import numpy", imports))
    Path("inputs.xml").write_text(cases.ROD_DATA)
    configuration = cases.reliable_rod() | {"module_folders": ["./models"]}
    configuration["driver"]["store"] = "runs.db"
    cases.write_configuration(configuration)
    command = [Path(sys.executable).with_name("fastoad"), "optim", "conf.yml", "-f"]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True).stderr for _ in range(2))
    for words in (
        "cycle 1: objective",
        "checking yielding by sampling",
        "SORADriver: optimal",
        "data:rod:safety_factor",
    ):
        assert words in first
    [gained] = re.findall(r"The store served 0 runs, and gained ([\d,]+)\.", first)
    assert f"The store served {gained} runs, and gained 0." in second
