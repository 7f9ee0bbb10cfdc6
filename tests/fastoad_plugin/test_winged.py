"""A winged vehicle through FAST-OAD's configuration file and its shipped source data."""

import pytest

import uav_mdo as um
from tests.fastoad_plugin import cases
from tests.fastoad_plugin.generated import PLUGIN


def test_a_reliable_fixed_wing_flies_the_legs_of_model_options(oad):
    configuration = cases.shipped("multirotor")
    configuration["driver"]["verify"] = "off"
    configuration["model"] = {
        "sizing": {"id": "uav_mdo.fixed_wing.sizing"},
        "reliability": {
            "id": "uav_mdo.fixed_wing.reliability",
            "random": {"data:error:energy": {"law": "normal", "std": 0.15}},
            "limits": {"data:margin:energy": {"lower": 0, "pf": 1e-2}},
        },
    }
    configuration["model_options"] = {"*": {"legs": [{"type": "loiter", "duration": "1 h"}]}}
    bounds = um.FixedWingSizing().design_variables()
    configuration["optimization"]["design_variables"] = [{"name": name, **ends} for name, ends in bounds.items()]
    assert not cases.optimize(oad, configuration, PLUGIN / "source_data_files/fixed_wing.xml").optim_failed
    assert cases.value("data:mission:flight_time") == pytest.approx(3600)
    assert cases.value("reliability:data:margin:energy:beta") == pytest.approx(2.3263, abs=2e-3)
