import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.analyses.costly_models import standard


def test_pls_finds_the_one_direction_that_matters():
    model = om.ExecComp("y = 5 + x[0] - x[1] - x[2] + x[3]", x=np.zeros(8))
    result = um.find_modes(model, {"x": um.Uniform(-0.2, 0.2)}, "y")
    assert result.converged
    assert result.modes * np.sign(result.modes[0, 0]) == pytest.approx(
        np.array([[0.5, -0.5, -0.5, 0.5, 0, 0, 0, 0]]), abs=0.02
    )
    assert result.explained[0] > 0.99
    assert (result.modes[0, :4] @ [0.5, -0.5, -0.5, 0.5]) ** 2 > 0.999
    assert result.drift[0] < 0.1
    assert "x[3]" in str(result)
    assert "x[4]" not in str(result)


def test_pca_finds_the_patterns_of_an_array():
    first, second = np.array([1.0, 1, 1, 1]) / 2, np.array([3.0, 1, -1, -3]) / 20**0.5
    model = om.ExecComp("y = 7 + 2 * a * first + b * second", y=np.ones(4), first=first, second=second)
    result = um.find_modes(model, standard("ab"), "y", method="pca")
    assert np.abs(result.modes) == pytest.approx(np.abs([first, second]), abs=0.02)
    assert result.explained[:2] == pytest.approx([0.8, 1], abs=0.01)
    assert result.names == ("y[0]", "y[1]", "y[2]", "y[3]")


def test_pca_standardises_outputs_whose_units_differ():
    model = om.ExecComp(["force = 1e6 * a", "gap = 1e-3 * b"], force={"units": "N"}, gap={"units": "m"})
    assert len(um.find_modes(model, standard("ab"), ["force", "gap"], method="pca").modes) == 2


def test_pls_says_when_the_model_is_not_linear():
    result = um.find_modes(om.ExecComp("y = a + b**2"), standard("ab"), "y")
    assert not result.converged
    assert result.explained.max() == pytest.approx(1 / 3, abs=0.07)


@pytest.mark.parametrize(("options", "message"), [({"method": "pcs"}, "did you mean"), ({"explain": 99}, "explain")])
def test_bad_input(options, message):
    with pytest.raises(um.InputError, match=message):
        um.find_modes(om.ExecComp("y = a + b"), standard("ab"), "y", **options)
