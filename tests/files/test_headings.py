"""Units in a column's heading."""

import math
from pathlib import Path

import pytest

from uav_mdo._errors import InputError
from uav_mdo.files import read_column


def column_of(heading, name, units, **options):
    Path("d.csv").write_text(f"id;{heading}\n1;2\n2;2\n", encoding="utf-8")
    return read_column(Path("d.csv"), name, units=units, **options)


@pytest.mark.parametrize(
    ("heading", "name", "units", "factor"),
    [
        *(
            (f"Strength{rest}", "strength", "MPa", 1000)
            for rest in (
                *("/GPa", " / GPa", "_GPa", "_gpa", " GPa", ", GPa", " in GPa", " en GPa", "-GPa", ": GPa", ".GPa"),
                *(" (GPa)", "[GPa]", " {GPa}", " (in GPa)", " (dry, GPa)", " [GPa] (dry)", " (dry) GPa", "/(kN/mm²)"),
                *(" (GPA)", " kN/mm2", "_kN_mm2", "_kN_per_mm2", "_in_GPa", " in gigapascals"),
            )
        ),
        ("STRENGTH (MPA)", "strength", "Pa", 1e6),
        ("STRENGTH (KSI)", "strength", "MPa", 6.894757),
        ("Mass_g", "mass", "kg", 1e-3),
        ("MASS (G)", "mass", "kg", 1e-3),
        ("Masse in Gramm", "masse", "kg", 1e-3),
        ("m/g", "m", "kg", 1e-3),
        ("Capacity in mAh", "capacity", "A*h", 1e-3),
        ("CAPACITY_MAH", "capacity", "A*h", 1e-3),
        ("LENGTH (MM)", "length", "m", 1e-3),
        ("Length in mm", "length", "m", 1e-3),
        ("Length (in)", "length", "m", 0.0254),
        ("Length in in", "length", "m", 0.0254),
        ("TORQUE (NM)", "torque", "N*mm", 1000),
        ("TIME (S)", "time", "min", 1 / 60),
        ("speed_km_h", "speed", "m/s", 1 / 3.6),
        ("energy_Wh_kg", "energy", "J/kg", 3600),
        ("Specific energy Wh/kg", "specific energy", "J/kg", 3600),
        ("Peak F/kN", "peak f", "N", 1000),
        ("KV (RPM/V)", "kv", "rad/s/V", math.pi / 30),
        ("Efficiency %", "efficiency", "1", 0.01),
        ("efficiency_pct", "efficiency", "1", 0.01),
        ("Power (mW)", "power", "W", 1e-3),
        ("Power (MW)", "power", "W", 1e6),
        ("L/D", "L/D", "1", 1),
        ("T/W", "T/W", "1", 1),
        ("Cd_min", "Cd_min", "1", 1),
        ("Efficiency at 50 %", "Efficiency at 50 %", "1", 1),
    ],
)
def test_units_in_every_form(heading, name, units, factor):
    for asked in (name, heading):
        column = column_of(heading, asked, units)
        assert (column.values[0], column.notices) == (pytest.approx(2 * factor, rel=1e-6), ())


@pytest.mark.parametrize(
    ("heading", "units", "value", "notice"),
    [
        ("Thrust (g)", "N", 2 * 9.80665e-3, "read as its weight"),
        ("Thrust (oz)", "N", 2 * 0.278014, "read as its weight"),
        ("m_g", "kg", 2e-3, "read as its units"),
        ("Mass in g after drying", "kg", 2e-3, "read as its units"),
        ("StrengthGPa", "MPa", 2e3, "read as its units"),
        ("sigma_m", "MPa", 2, "no units are given"),
        ("Deflection at 10 mm", "m", 2, "no units are given"),
    ],
)
def test_a_reading_in_doubt_is_reported(heading, units, value, notice):
    column = column_of(heading, heading, units)
    assert column.values[0] == pytest.approx(value, rel=1e-6)
    assert notice in column.notices[0]


@pytest.mark.parametrize(
    ("heading", "units", "message"),
    [
        ("POWER (MW)", "W", "may mean MW or mW"),
        ("power_mw", "W", "may mean MW or mW"),
        ("Capacity_mAh", "J", "cannot be converted to J"),
        ("Mass (m)", "kg", "cannot be converted to kg"),
        ("Mass (dry)", "kg", "not a unit"),
        ("Mass (g) [kg]", "kg", "two units"),
        ("Strength x1000 psi", "Pa", "multiplier"),
        ("Strength (10³ psi)", "Pa", "multiplier"),
        ("Strength (1000 psi)", "Pa", "not a unit"),
    ],
)
def test_headings_that_are_refused_until_the_units_are_given(heading, units, message):
    with pytest.raises(InputError, match=f"d.csv, line 1: .*{message}"):
        column_of(heading, heading, units)
    assert column_of(heading, heading, units, given=units).values[0] == 2


def test_units_that_contradict_the_heading_are_refused():
    with pytest.raises(InputError, match="the heading says 'g' and the study 'kg'"):
        column_of("Mass_g", "mass", "kg", given="kg")


def test_a_column_is_not_taken_for_one_with_a_longer_name():
    Path("d.csv").write_text("mass_min,mass SD g,mass_g,t\n1,2,3,4\n")
    assert read_column(Path("d.csv"), "mass", units="g").values.tolist() == [3]


def test_a_row_of_units_in_capitals():
    Path("d.csv").write_text("id,temperature,strength\n,[C],MPA\n1,20,500\n")
    assert read_column(Path("d.csv"), "strength", units="GPa").values == pytest.approx([0.5])
    assert read_column(Path("d.csv"), "temperature", units="K").values == pytest.approx([293.15])


def test_a_column_of_units():
    Path("d.csv").write_text("id,mass,unit\n1,96,g\n2,0.1,kg\n")
    assert read_column(Path("d.csv"), "mass", units="kg").values == pytest.approx([0.096, 0.1])


@pytest.mark.parametrize(
    ("heading", "units", "factor"),
    [
        ("GPa", "MPa", 1000),
        ("GPa strength", "MPa", 1000),
        ("StrengthInGPa", "MPa", 1000),
        ("grams", "kg", 1e-3),
        ("% efficiency", "1", 0.01),
        ("time_s_min", "s", 1),
        ("Ёмкость, мА·ч", "A*h", 1e-3),
        ("Capacity(mAhr)", "A*h", 1e-3),
        ("wind (miles per hour)", "m/s", 0.44704),
        ("Second run", "min", 1),
        ("tie bar strength", "MPa", 1),
    ],
)
def test_units_that_stand_alone_or_first_and_words_that_are_none(heading, units, factor):
    assert column_of(heading, heading, units).values[0] == pytest.approx(2 * factor)
