import math

import numpy as np
import pytest

from uav_mdo._errors import InputError
from uav_mdo.evaluation import si_quantity
from uav_mdo.files._amounts import read_amount
from uav_mdo.study._sweep_values import sweep_values


@pytest.mark.parametrize(
    ("written", "units", "value"),
    [
        ("2kg", "kg", 2),
        ("2\u00a0kg", "kg", 2),
        ("2000 g", "kg", 2),
        (2, "kg", 2),
        ("\u22122.9e7 Pa", "MPa", -29),
        ("158 Wh/kg", "J/kg", 158 * 3600),
        ("158 W h", "J", 158 * 3600),
        ("1 kWh", "W*h", 1000),
        ("5000 mAh", "A*s", 18000),
        ("2 Ah", "C", 7200),
        ("36 kg/kWh", "kg/J", 1e-5),
        ("1.5 h", "s", 5400),
        ("1e-5/h", "1/s", 1e-5 / 3600),
        ("1e-5 1/h", "1/s", 1e-5 / 3600),
        ("60 rpm", "rad/s", 2 * math.pi),
        ("20 %", None, 0.2),
        ("20%", "percent", 20),
        ("20 °C", "K", 293.15),
        ("180°", "rad", math.pi),
        ("100 mph", "m/s", 44.704),
        ("36 kt", "m/s", 18.52),
        ("72 km / h", "m/s", 20),
        ("250 N/m²", "Pa", 250),
        ("250 N/m^2", "Pa", 250),
        ("1.2 kg m-3", "kg/m**3", 1.2),
        ("10 in", "m", 0.254),
        ("30 µm", "mm", 0.03),
        (["1 m", "20 cm", 0], "m", [1, 0.2, 0]),
        ({"value": [[1, 2], [3, 4]], "units": "km"}, "m", [[1e3, 2e3], [3e3, 4e3]]),
    ],
)
def test_amounts_as_engineers_write_them(written, units, value):
    assert read_amount(written, units) == pytest.approx(np.array(value), rel=1e-12)


@pytest.mark.parametrize(
    ("written", "units", "value"),
    [
        ("70 ksi", "MPa", 482.633),
        ("10 Msi", "GPa", 68.9476),
        ("2 kgf", "N", 19.6133),
        ("1000 gf", "N", 9.80665),
        ("16 ozf", "N", 4.44822),
        ("1 kip", "N", 4448.22),
        ("16 oz", "kg", 0.453592),
        ("1 kgf/mm2", "MPa", 9.80665),
        ("10 kgf cm", "N*m", 0.980665),
        ("8 gf/W", "N/W", 0.0784532),
        ("300 RPM/V", "rad/s/V", 10 * math.pi),
        ("50 mOhm", "ohm", 0.05),
        ("10 thou", "mm", 0.254),
    ],
)
def test_trade_units(written, units, value):
    assert read_amount(written, units) == pytest.approx(value, rel=2e-6)


def test_a_difference_of_temperatures_has_no_offset():
    assert read_amount("9 degF", "K", difference=True) == pytest.approx(5)


@pytest.mark.parametrize(
    ("written", "units", "message"),
    [
        ("1,500 kg", "kg", "ambiguous: write '1500 kg' or '1.500 kg'"),
        ("2,5 kg", "kg", "write '2.5 kg'"),
        ("1 500 kg", "kg", "not one number"),
        ("1.500.000", None, "not one number"),
        ("10²", None, "write the number, 100"),
        ("10^-3", None, "write the number, 0.001"),
        ("1/1000", None, "write the number, 0.001"),
        ("1 in 1000", None, "write the number, 0.001"),
        ("2.5 x 10**5 Pa", "Pa", "write the number, 250000 Pa"),
        ("1/0", None, "arithmetic"),
        ("500 g", "N", "write gf"),
        ("2 m", "kg", "give it in kg"),
        ("20 %", "kg", "give it in kg"),
        ("2 kg", None, "pure number"),
        ("50 Hz", "rad/s", "cannot be converted"),
        ("2 kilos", "kg", "not a known unit"),
        ("2 m**9**9**9", "m", "not a known unit"),
        ("2 m.__class__", "m", "not a known unit"),
        ("1e999", None, "finite"),
        (".nan", None, "not a number"),
        (True, None, "not a number"),
        ([1, "2 km"], "m", "only some entries have units"),
        ([[1], [1, 2]], "m", "rows differ"),
    ],
)
def test_amounts_that_are_refused(written, units, message):
    with pytest.raises(InputError, match=message):
        read_amount(written, units)


@pytest.mark.parametrize(
    ("units", "si", "value"),
    [
        ("W*h", "J", 3600),
        ("W*h/kg", "J/kg", 3600),
        ("kN*mm", "N*m", 1),
        ("MPa", "Pa", 1e6),
        ("rpm", "rad/s", math.pi / 30),
        ("km/h", "m/s", 1 / 3.6),
        ("1/h", "1/s", 1 / 3600),
        ("degC", "K", 274.15),
        ("percent", None, 0.01),
        ("N/m**2", "N/m**2", 1),
        ("USD/lbm", "USD/kg", 1 / 0.45359237),
    ],
)
def test_results_are_in_si_units(units, si, value):
    assert si_quantity([1.0], units) == {"value": pytest.approx(value), "units": si}


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        (["1,2,3"], [1, 2, 3]),
        (["100,200"], [100, 200]),
        (["1", "-2", "3", "kg"], ["1.0 kg", "-2.0 kg", "3.0 kg"]),
        (["500 g, 2kg"], ["500.0 g", "2.0 kg"]),
        (["1e-3,1e-4"], [1e-3, 1e-4]),
        (["0.1:0.3:3"], [0.1, 0.2, 0.3]),
        (["500g:1.5kg:3"], ["0.5 kg", "1.0 kg", "1.5 kg"]),
        (["1:2:2 kg"], ["1.0 kg", "2.0 kg"]),
    ],
)
def test_sweep_values(typed, values):
    assert sweep_values(typed) == values


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (["1,500 kg"], "one value or two"),
        (["1,000,2,000"], "one value or two"),
        (["1,5", "2,5"], "decimal marks"),
        (["1:2:1e12"], "limit of 1,000"),
        (["1"] * 1001, "limit of 1,000"),
        (["1:2:0.1"], "FIRST:LAST:COUNT"),
        (["1kg,2,3kg"], "only some"),
        ([""], "0 values"),
    ],
)
def test_sweep_values_that_are_refused(typed, message):
    with pytest.raises(InputError, match=message):
        sweep_values(typed)
