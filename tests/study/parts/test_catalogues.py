"""Catalogues as sellers write them, and those that are refused."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from uav_mdo import InputError
from uav_mdo.study.catalogues._catalogue import find_catalogues, read_catalogue
from uav_mdo.study.catalogues._columns import KINDS

RPM = np.pi / 30
MOTORS = "Name,Kv,Mass (g),Max current (A),Cells,Price\nA,400,150,30,4-6S,48\nB,170,280,40,12S,190\n"


def read(kind, text):
    Path("parts.csv").write_text(text, encoding="utf-8")
    return read_catalogue(KINDS[kind], (Path("parts.csv"), None))


def figures(catalogue, *keys):
    return pytest.approx([catalogue.figures[key][0] for key in keys], rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Kv,Weight (g),Rm (mOhm),Io (A),Max Current (A),Max Power (W),Cells,Price (USD)\n"
        "X 1,400,150,67,0.9,30,750,4-6S,48.5",
        "Brand,Model,KV,Weight (incl. cables) (g),Internal Resistance,Idle Current (10V),Peak Current (180s),"
        "Max. Power (180s),LiPo,Cost\nX,1,400KV,150,67mΩ,0.9A,30A,750W,4S~6S,$48.50",
        "name;kv (rpm/V);mass_kg;resistance_ohm;no_load_current_A;max_current_A;max_power_W;min_cells;max_cells;"
        "price_usd\nX 1;400;0,15;0,067;0,9;30;750;4;6;48,50",
        "Motors in stock\n\nMotor,Kv,Mass,Resistance,No-load current,Max amps,Watts,Cells,Price\n"
        ",rpm/V,oz,mohm,A,,,,USD\nSmall ones\nX 1,400,5.2910943,67,0.9,30,750,4 to 6,48.5",
        "Name,RPM/V,Motor weight (g),Rm (mOhm),Io,Max current,Max Power(W)180S,Config,Rated Voltage(Lipo),Price\n"
        "X 1,400,150±2,~67,0.9A @10V,30A (60s),750,12N14P,4-6S,$48.5",
    ],
)
def test_a_motor_under_any_usual_headings(text):
    motors = read("motor", text)
    keys = ("kv", "mass", "resistance", "no_load_current", "max_current", "max_power", "min_cells", "max_cells")
    assert figures(motors, *keys, "price") == [400 * RPM, 0.15, 0.067, 0.9, 30, 750, 4, 6, 48.5]
    assert (motors.names, motors.currency) == (["X 1"], "USD")


@pytest.mark.parametrize(
    "text",
    [
        "Name,Diameter (mm),Pitch (mm),Weight (g)\nP,381,127,27",
        "Name,Size,Weight (g)\nP,15x5,27",
        "Name,Size (mm),Weight (g)\nP,381 x 127,27",
        'Name,Dia.,Pitch,Weight\nP,15",5",27g',
        "Name,Size,Weight per pair (g)\nP,15x5E,54",
        "Name,Weight (g)\nCarbon P15*5x2 CW,27",
    ],
)
def test_a_propeller(text):
    assert figures(read("propeller", text), "diameter", "pitch", "mass") == [0.381, 0.127, 0.027]


@pytest.mark.parametrize(
    ("columns", "cells", "energy", "rate"),
    [
        ("Cells,Capacity (mAh),C\nP,700,6S,5000,25", 6, 111, 25),
        ("Configuration,mAh,Discharge rate,Burst C\nP,700,6S2P,5000,25C,50C", 6, 111, 25),
        ("Voltage (V),Capacity (Ah),Max current (A)\nP,700,21.6,5,60", 6, 108, 12),
        ("Voltage,Capacity (mAh),Discharge (A)\nP,700,6S,5000,20", 6, 111, 4),
        ("Voltage,Capacity (mAh),Discharge\nP,700,22.2V (6S),5000,25C/50C", 6, 111, 25),
        ("Cells,Capacity (mAh),Discharge,Chemistry\nP,700,6S,5000,20A,Li-ion", 6, 108, 4),
        ("S,Wh\nP,700,4,100", 4, 100, np.nan),
    ],
)
def test_a_pack(columns, cells, energy, rate):
    assert figures(read("pack", "Name,Weight (g)," + columns), "cells", "energy", "c_rating") == [cells, energy, rate]


def test_a_controller_is_rated_by_its_lasting_current_and_by_charged_cells():
    text = "ESC,Weight (g),Current (A) (burst),Current (A),Max voltage (V)\nA,20,80,60,25\nB,25,50,40,22.2\nC,9,9,7,26"
    controllers = read("controller", text)
    assert controllers.figures["current"].tolist() == [60, 40, 7]
    assert controllers.figures["max_cells"].tolist() == [5, 6, 6]
    assert "not used: 'Current (A) (burst)'" in controllers.notices[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Kv,", "Poles,", "line 1: a motor needs its kv"),
        ("Mass (g)", "Stock", "line 1: a motor needs its mass"),
        ("Name", "Colour", "line 1: a motor needs its name"),
        ("Mass (g)", "Mass", r"line 1: 'Mass' has no units: head it like 'Mass \(g\)'"),
        ("Mass (g)", "Mass (mm)", "line 1: .*cannot be converted to kg"),
        (",280,", ",,", "line 3: this motor has no mass"),
        (",280,", ",-280,", "line 3: .* above 0"),
        (",280,", ",heavy,", "line 3: 'heavy' is not a number"),
        (",280,", ",0.28,", "line 3: no motor has this mass with this current: check their units"),
        ("4-6S", "2024-04-06", "line 2: .*no number of cells"),
        ("4-6S", "6-4S", "line 2: .*no number of cells"),
        ("48\nB,170,280,40,12S,190", "$48\nB,170,280,40,12S,€190", "line 3: .*one currency"),
    ],
)
def test_a_bad_catalogue_is_refused_with_its_cause_and_line(old, new, message):
    with pytest.raises(InputError, match=f"parts.csv, {message}"):
        read("motor", MOTORS.replace(old, new))


@pytest.mark.parametrize(("row", "cause"), [("6,22.2,5000,0.7", "Wh/kg"), ("4,22.2,5000,700", "V a cell")])
def test_a_pack_that_cannot_be_is_refused(row, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read("pack", f"Name,Cells,Voltage (V),Capacity (mAh),Mass (g)\nP,{row}")


def test_a_controller_with_its_burst_in_the_same_cell_and_one_for_four_motors():
    controllers = read(
        "controller", "Name,Current,Input voltage,Mass (g)\nA,40A/55A,7.4-25.2V,26\nB 4-in-1,4x45A,17V,14"
    )
    assert controllers.figures["current"].tolist() == [40, 45]
    assert controllers.figures["max_cells"].tolist() == [6, 4]
    assert controllers.figures["channels"] == pytest.approx([np.nan, 4], nan_ok=True)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("motor", "Name,Kv,Mass (g),Resistance (mohm)\nA,400,150,0.067"),
        ("propeller", "Name,Diameter (mm),Pitch (mm),Mass (g)\nA,15,5,27"),
        ("controller", "Name,Current (A),Mass (kg)\nA,40,26"),
    ],
)
def test_a_figure_in_other_units_than_its_heading_is_refused(kind, text):
    with pytest.raises(InputError, match=f"line 2: no {kind} has this mass with this"):
        read(kind, text)


def test_a_part_listed_twice_counts_once_and_parts_of_one_name_are_told_apart():
    motors = read("motor", f"{MOTORS}A,400,150,30,4-6S,41\nB,340,280,40,12S,190\n")
    assert motors.names == ["B (line 3)", "A", "B (line 5)"]
    assert motors.figures["price"].tolist() == [190, 41, 190]
    assert motors.notices[0].endswith("at no lower price: 2.")


def test_propellers_outside_the_model_are_left_out_and_named():
    text = "Name,Size,Blades,Mass (g)\nA,10x4.5,2,12\nB,10x10,2,14\nC,10x4.5,3,17\n"
    propellers = read("propeller", text)
    assert propellers.names == ["A"]
    assert [notice[-3:] for notice in propellers.notices] == [" 4.", " 3."]


@pytest.mark.parametrize("label", ["Average", "Mittelwert"])
def test_an_odd_name_is_a_part_and_a_row_of_means_is_none(label):
    rows = ["电机 №1,900,60", "M-2,620,104", "M-3,400,150", "M-4,340,165", "M-5,330,255", "M-6,300,190"]
    motors = read("motor", "\n".join(["Name,Kv,Mass (g)", *rows, f"{label},481.67,154"]))
    assert motors.names == [row.split(",")[0] for row in rows]


def test_names_in_another_code_page_are_refused_and_not_garbled():
    Path("parts.csv").write_text(MOTORS.replace("B,", "двигатель,"), encoding="cp1251")
    with pytest.raises(InputError, match=r"line 3: .*save the file as UTF-8"):
        read_catalogue(KINDS["motor"], (Path("parts.csv"), None))


def test_a_workbook_has_a_sheet_for_each_kind():
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    for title, rows in {
        "Motors": [["Name", "Kv", "Mass (g)"], ["A", 400, 150]],
        "LiPo batteries": [["Name", "Cells", "mAh", "Mass"], ["B", 6, 5000, 700]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("shop.xlsx")
    places = find_catalogues(Path("shop.xlsx"))
    assert list(places) == ["motor", "pack"]
    assert figures(read_catalogue(KINDS["motor"], places["motor"]), "kv", "mass") == [400 * RPM, 0.15]
    with pytest.raises(InputError, match="sheet 'LiPo batteries', line 1: 'Mass' has no units"):
        read_catalogue(KINDS["pack"], places["pack"])


@pytest.mark.parametrize(("files", "cause"), [(["a.csv"], "no catalogue"), (["esc.csv", "ESCs 2.csv"], "two cata")])
def test_a_folder_needs_one_file_of_a_kind(files, cause):
    for name in files:
        Path(name).write_text(MOTORS)
    with pytest.raises(InputError, match=cause):
        find_catalogues(Path())
