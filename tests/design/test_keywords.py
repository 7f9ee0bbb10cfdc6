"""The keywords that type checkers see are the options that OpenMDAO accepts."""

import pytest

import uav_mdo as um
from uav_mdo.design._driver import DriverOptions
from uav_mdo.design._reliability_comp import ComponentOptions


@pytest.mark.parametrize(("kind", "typed"), [(um.SORADriver, DriverOptions), (um.ReliabilityComp, ComponentOptions)])
def test_every_option_of_ours_is_a_typed_keyword(kind, typed):
    openmdao_base = next(base for base in kind.__mro__ if base.__module__.startswith("openmdao."))
    inherited = set(openmdao_base().options)
    assert set(kind().options) - inherited <= set(typed.__annotations__) <= set(kind().options)
