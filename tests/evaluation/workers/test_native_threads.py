"""Workers are forked only if no thread of compiled code would be lost."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = """
double total(double x) {
    double sum = 0;
    #pragma omp parallel for num_threads(2) reduction(+:sum)
    for (int i = 0; i < 4; i++) sum += x / 4;
    return sum;
}
"""
SCRIPT = """
import ctypes
import numpy as np, openmdao.api as om, uav_mdo as um
from uav_mdo.evaluation.workers._pool import _can_fork

class Compiled(om.ExplicitComponent):
    def setup(self):
        self.add_input("x")
        self.add_output("y")

    def compute(self, inputs, outputs):
        total = ctypes.CDLL("./total.so").total
        total.restype = ctypes.c_double
        outputs["y"] = total(ctypes.c_double(inputs["x"][0]))

def assess(**keywords):
    random, limit = {"x": um.Normal(mean=0, std=1)}, um.Limit("y", upper=1)
    return um.assess(Compiled(), random, limit, "monte_carlo", samples=20, **keywords)

if __name__ == "__main__":
    np.ones((300, 300)) @ np.ones((300, 300))
    assert _can_fork(), "the threads of OpenBLAS are no obstacle"
    alone = assess()
    assert not _can_fork()
    assert assess(workers=2) == alone
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gcc"), reason="needs Linux and gcc")
def test_workers_do_not_hang_after_openmp():
    Path("total.c").write_text(SOURCE)
    Path("script.py").write_text(SCRIPT)
    subprocess.run(["gcc", "-shared", "-fPIC", "-fopenmp", "total.c", "-o", "total.so"], check=True)
    subprocess.run(
        [sys.executable, "script.py"], env={**os.environ, "OPENBLAS_NUM_THREADS": "2"}, check=True, timeout=120
    )
