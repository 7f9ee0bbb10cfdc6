import math
import zipfile
from pathlib import Path

import openpyxl
import pytest

from uav_mdo._errors import InputError
from uav_mdo.files import _rows, read_table
from uav_mdo.files._data_file import read_column

VALUES = [158.2, 149.75, 1161.0]
CLEAN = "cell,énergie\nA,158.2\nB,149.75\nC,1161\n"


def column_of(content, name="énergie", **options):
    path = Path("données 1.csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_column(path, name, **options)


@pytest.mark.parametrize(
    ("content", "units"),
    [
        *((CLEAN.encode(encoding), None) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        (CLEAN.replace("\n", "\r\n"), None),
        (CLEAN.replace("\n", "\r"), None),
        (CLEAN.replace(",", "\t"), None),
        (CLEAN.replace(",", ";").replace(".", ","), None),
        ("sep=;\n" + CLEAN.replace(",", ";"), None),
        ("Cell tests, May\n\n" + CLEAN, None),
        ("Énergie\n" + CLEAN, None),
        (CLEAN.replace("\n", "\n\n,\n"), None),
        (CLEAN.replace("énergie", " ÉNERGIE "), None),
        (CLEAN.replace("énergie", "énergie (Wh/kg)"), "Wh/kg"),
        (CLEAN.replace("énergie", "énergie [Wh/kg]"), "Wh/kg"),
        (CLEAN.replace("\nA", "\n,Wh/kg\nA"), "Wh/kg"),
        ("énergie\n158,2\n149,75\n1.161\n", None),
        ("énergie, Wh\n158,2\n149,75\n1 161\n", "Wh"),
        ("énergie, Wh;cell\n158,2;A\n149,75;B\n1161;C\n", "Wh"),
        ('cell,énergie\nA,"158,2"\nB,"149,75"\nC,1161\n', None),
        ('cell,énergie\n"A\nbis",158.2\nB,149.75\ncell,énergie\nC,"1,161"', None),
        ("énergie\n158.2 Wh\n149.75 Wh\n1161Wh\n", "Wh"),
    ],
)
def test_tables_as_people_save_them(content, units):
    column = column_of(content)
    assert (column.values.tolist(), column.units) == (VALUES, units)


def test_missing_values_are_counted():
    column = column_of(CLEAN + "D,\nE,n/a\n")
    assert (column.values.tolist(), column.blanks) == (VALUES, 2)


@pytest.mark.parametrize(("mark", "values"), [(",", [1.5, 2.25]), (".", [1500, 2250])])
def test_the_decimal_mark_can_be_named(mark, values):
    assert column_of("x\n1,500\n2,250\n", "x", decimal=mark).values.tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("énergie\n1,500\n2,250\n", r"line 2: '1,500' is ambiguous"),
        ("a;énergie\n1;1.500\n2;980\n", r"line 2: '1.500' is ambiguous"),
        ("a;énergie\n1;1.5\n2;2,5\n", r"line 3: '2,5' is not a number with '.'"),
        (CLEAN.replace(".", ","), "line 2: the row has more cells than the header"),
        ("cell,énergie,note\nA,1.5,x\nB,1,5,x\n", "line 3: the row has more cells"),
        (CLEAN + "D,broken\n", "line 5: 'broken' is not a number"),
        (CLEAN + "D,inf\n", "line 5: 'inf' is not a number"),
        (CLEAN + "D,1e999\n", "line 5: '1e999' is too large"),
        (CLEAN + "Total,1400\n", "line 5: the row 'Total' is not a measurement"),
        ('énergie,note\n1,"open\n2,b\n3,c\n', "line 2: .* never closed"),
        ("énergie\n1 Wh\n2 kWh\n", "line 3: .* differ in units"),
        ("énergie (Wh)\n1 kWh\n2 kWh\n", "the heading says 'Wh'"),
        ("énergie,énergie\n1,2\n", "line 1: two columns"),
        (CLEAN.replace("énergie", "energie"), "did you mean 'energie'"),
        (b"\x00\x01\x02\x81" * 9 + b"\x81" * 99, "not a text file"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
        ("", "is empty"),
    ],
)
def test_tables_that_are_refused(content, message):
    with pytest.raises(InputError, match=f"données 1.csv.*{message}"):
        column_of(content)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def test_a_workbook_with_a_title_and_a_cover_sheet():
    workbook(cells=[["Cell tests"], [], ["cell", "e (Wh/kg)"], *(["A", value] for value in VALUES)]).save("a.xlsx")
    column = read_column(Path("a.xlsx"), "e")
    assert (column.values.tolist(), column.units) == (VALUES, "Wh/kg")


def test_a_percentage_format_is_not_applied_twice():
    book = workbook(cells=[["loss (%)"], [0.25]])
    book["cells"]["A2"].number_format = "0.0%"
    book.save("a.xlsx")
    column = read_column(Path("a.xlsx"), "loss")
    assert (column.values.tolist(), column.units) == ([25], "%")


def test_a_column_on_two_sheets_must_be_chosen():
    workbook(may=[["e"], [1]], june=[["e"], [2]]).save("a.xlsx")
    with pytest.raises(InputError, match="may, june: choose one"):
        read_column(Path("a.xlsx"), "e")
    assert read_column(Path("a.xlsx"), "e", sheet="june").values.tolist() == [2]


def test_the_limits_on_size(monkeypatch):
    monkeypatch.setattr(_rows, "MAX_ROWS", 3)
    monkeypatch.setattr(_rows, "MAX_MEGABYTES", 1)
    monkeypatch.setattr(_rows, "MAX_UNPACKED_MEGABYTES", 1)
    with pytest.raises(InputError, match="limit of 3 rows"):
        column_of(CLEAN)
    with pytest.raises(InputError, match="limit of 1 MB"):
        column_of("1\n" * 500_001)
    with zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("sheet.xml", " " * 1_000_001)
    with pytest.raises(InputError, match="unpacks to more"):
        read_column(Path("a.xlsx"), "e")


def test_a_workbook_s_numbers_take_no_decimal_mark():
    workbook(a=[["m (kg)"], [1.234], [1.251], [1.198]]).save("a.xlsx")
    assert read_column(Path("a.xlsx"), "m", decimal=",").values.tolist() == [1.234, 1.251, 1.198]
    workbook(a=[["m (kg)"], [1.234], ["1,25"], [1.198]]).save("a.xlsx")
    assert read_column(Path("a.xlsx"), "m").values.tolist() == [1.234, 1.25, 1.198]


def test_units_in_a_number_format():
    book = workbook(a=[["m"], [96], [98]])
    for cell in ("A2", "A3"):
        book["a"][cell].number_format = '0.0" g"'
    book.save("a.xlsx")
    assert read_column(Path("a.xlsx"), "m", units="kg").values == pytest.approx([0.096, 0.098])


def test_formulas_with_no_stored_value_are_counted():
    workbook(a=[["m (kg)"], [1], [2], [4], ["=A2*10"], ["=A3*10"], ["=AVERAGE(A2:A6)"]]).save("a.xlsx")
    column = read_column(Path("a.xlsx"), "m")
    assert (column.values.tolist(), column.blanks) == ([1, 2, 4], 2)
    assert "line 7 (a formula of the other rows)" in column.notices[0]
    assert "no stored value" in column.notices[1]
    assert column.notices[1].endswith("5, 6.")


def test_a_table_of_parts():
    Path("p.csv").write_text(
        "Motors\nName;Mass_g;KV;Thrust\n;;rpm/V;kgf\nAlpha;96;400;2,5\nBravo;;340;3,1\nCharlie;150;300;4\n"
        "Delta;201;170;6,2\nMoyenne;149;302,5;3,95\n"
    )
    table = read_table(Path("p.csv"), "name").without_summaries(["mass", "kv", "thrust"])
    assert (table.texts("name"), table.lines) == (["Alpha", "Bravo", "Charlie", "Delta"], [4, 5, 6, 7])
    assert table.numbers("mass", "kg").values == pytest.approx([0.096, math.nan, 0.15, 0.201], nan_ok=True)
    assert table.numbers("thrust", "N").values[0] == pytest.approx(2.5 * 9.80665)
    assert table.numbers("kv", "rad/s/V").values[0] == pytest.approx(400 * math.pi / 30)
    assert table.find("price") is None


@pytest.mark.parametrize(
    ("heading", "units", "factor"),
    [
        ("强度GPa", "MPa", 1e3),
        ("强度（吉帕）", "MPa", 1e3),  # noqa: RUF001
        ("质量 克", "kg", 1e-3),
        ("容量【mAh】", "A*h", 1e-3),
        ("Прочность, ГПа", "MPa", 1e3),
        ("Drehzahl U/min", "rad/s", math.pi / 30),
        ("n [1/min]", "rad/s", math.pi / 30),
        ("rate [1/min]", "1/s", 1 / 60),
        ("Weight (oz.)", "g", 28.349523),
    ],
)
def test_units_as_other_countries_write_them(heading, units, factor):
    Path("d.csv").write_text(f"id;{heading}\n1;1.25\n2;1.5\n", encoding="utf-8")
    assert read_column(Path("d.csv"), heading, units=units).values == pytest.approx([1.25 * factor, 1.5 * factor])


@pytest.mark.parametrize(
    "head",
    [",GPa\nid,s", "id,s\n,Rm\n,[GPa]", "# rig 2\n# id,s (GPa)", "id,s (GPa)\n---,---"],
    ids=["units above", "a symbol between", "numpy's header", "a rule"],
)
def test_headers_of_several_rows(head):
    column = column_of(f"{head}\n1,0.5\n2,0.6\n", "s", units="MPa")
    assert (column.values.tolist(), column.notices) == (pytest.approx([500, 600]), ())


def test_units_in_a_title_are_not_passed_over():
    content = "All values in GPa\nid,s\n1,0.5\n"
    with pytest.raises(InputError, match="line 1: 'All values in GPa' names units"):
        column_of(content, "s", units="MPa")
    assert column_of(content, "s", units="MPa", given="GPa").values[0] == pytest.approx(500)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,1,2,3,4,5\ns,7,8,9,8,7\n", "line 2: the values run along this row"),
        ("s\n0:08:17\n", "line 2: '0:08:17' is a clock's time"),
        ("s\n12.4\n2024-05-12 00:00:00\n", "line 3: .* is a date"),
    ],
)
def test_what_is_no_column_of_numbers(content, message):
    with pytest.raises(InputError, match=message):
        column_of(content, "s")


def test_numbers_under_a_merged_heading_are_not_lost_in_silence():
    assert "next column have no heading" in column_of("id,s,\n1,5,6\n2,7,8\n", "s").notices[0]


def test_a_number_format_that_shows_thousands():
    def shown_as(number_format):
        book = openpyxl.Workbook()
        book.active.append(["s"])
        book.active.append([512_300])
        book.active["A2"].number_format = number_format
        book.save("d.xlsx")
        return read_column(Path("d.xlsx"), "s", units="N").values[0]

    assert (shown_as('0.0," kN"'), shown_as("#,##0.0")) == pytest.approx((512_300, 512_300))
    with pytest.raises(InputError, match=r"shown as 512\.3 but stored as 512300"):
        shown_as("#,##0.0,")
