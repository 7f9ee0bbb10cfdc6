"""Input that is valid, or nearly, but seldom what was meant."""

import pytest

import uav_mdo as um
from uav_mdo._errors import InputError
from uav_mdo.files import read_amount
from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.uncertainty import as_law


@pytest.mark.parametrize(
    ("beta", "warns"), [(0.999, True), (1e-3, True), (-3, True), (0.5, False), (1, False), (3, False)]
)
def test_a_probability_given_as_beta_is_warned_of(beta, warns, caplog):
    um.Limit("margin", lower=0, beta=beta)
    assert ("give a probability as pf" in caplog.text) == warns


def test_bounds_are_not_taken_for_the_ends_of_a_beta():
    law = {"law": "beta", "a": 2, "b": 3, "lower": 0.7, "upper": 0.95}
    with pytest.raises(InputError, match="to stretch it"):
        as_law(law)
    assert not as_law({**law, "scale": 1}).holds(0.6)


def test_hints_point_at_what_was_meant():
    with pytest.raises(InputError, match="did you mean 'normal'"):
        as_law({"law": "Gaussian", "std": 1})
    with pytest.raises(ValueError, match="weibull_min"):
        RandomInput.model_validate({"law": "weibull", "shape": 2, "scale": 12})
    with pytest.raises(InputError, match="has a tolerance"):
        read_amount("2 ± 0.1 kg", "kg")
