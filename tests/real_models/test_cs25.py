"""FAST-OAD-CS25's own sample optimisation, with nothing changed but the driver."""

import re
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]  # the package has many of its own


def test_stock_optimisation_ends_optimal(tmp_path, monkeypatch):
    """Its sizing loop stops at `atol=1e-2`. The fuel is flat near its least.

    The expected values are the vertex of a parabola through runs of the model at aspect ratios from 14.33 to 14.57.
    """
    package = Path(pytest.importorskip("fastoad_cs25").__file__).parent
    import fastoad.api as oad

    monkeypatch.chdir(tmp_path)
    stock = (package / "configurations" / "cs25_base.yaml").read_text()
    ours = "imports:\n  uav_mdo.fastoad_plugin: SORADriver\ndriver: SORADriver()"
    Path("cs25.yaml").write_text(re.sub(r"(?m)^driver: .*$", ours, stock))
    oad.generate_inputs("cs25.yaml", str(package / "notebooks/01_tutorial/data/CeRAS01_baseline.xml"))
    solution = oad.optimize_problem("cs25.yaml").driver.solution
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(18_884.6, rel=1e-4)
    assert solution.design["data:geometry:wing:aspect_ratio"] == pytest.approx(14.57, abs=0.2)
    assert solution.calls < 74
