"""Rows that sum up a table are left out, and measurements never are."""

from pathlib import Path

import numpy as np
import pytest

from uav_mdo._errors import InputError
from uav_mdo.files import read_column

VALUES = np.round(np.random.default_rng(2).normal(500, 15, 40), 1)
STATISTICS = {
    "Mittelwert": lambda v: f"{v.mean():.1f}",
    "平均": lambda v: f"{v.mean():.4f}",
    "Écart-type": lambda v: f"{v.std(ddof=1):.1f}",
    "s (n=40)": lambda v: f"{v.std():.2f}",
    "Kleinstwert": lambda v: f"{v.min()}",
    "Größtwert": lambda v: f"{v.max()}",
    "n": lambda v: f"{v.size}",
    "Summe": lambda v: f"{v.sum():.0f}",
    "VK": lambda v: f"{100 * v.std(ddof=1) / v.mean():.1f} %",
}
LABELS = {"numbers": "{},".format, "codes": "S-{:02},".format, "same": "CFRP,".format, "blank": ",".format}


def read(lines, header="id,x"):
    Path("d.csv").write_text("\n".join([header, *lines]) + "\n", encoding="utf-8")
    return read_column(Path("d.csv"), "x")


def numbered(values, label=LABELS["numbers"]):
    return [f"{label(number)}{value}" for number, value in enumerate(values, 1)]


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("names", [*([name] for name in list(STATISTICS)[::2]), list(STATISTICS)[1:]], ids="+".join)
def test_labelled_summaries_above_or_below(labels, names):
    data, rows = numbered(VALUES, LABELS[labels]), [f"{name},{STATISTICS[name](VALUES)}" for name in names]
    for lines, line in (([*data, *rows], 42), ([*rows, *data], 2)):
        column = read(lines)
        assert column.values.tolist() == VALUES.tolist()
        assert f"left out: line {line} (" in column.notices[0]


@pytest.mark.parametrize(
    "rows",
    [
        ["Écart-type"],
        ["平均"],
        ["Summe"],
        ["", "Mittelwert"],
        ["Mittelwert", "Kleinstwert", "Größtwert"],
        ["Mittelwert", "s (n=40)"],
    ],
    ids="+".join,
)
def test_summaries_with_no_label(rows):
    rows = [name and STATISTICS[name](VALUES) for name in rows]
    assert read([*map(str, VALUES), *rows], "x").values.tolist() == VALUES.tolist()
    assert read([*rows[::-1], *map(str, VALUES)], "x").values.tolist() == VALUES.tolist()
    assert read([*numbered(VALUES), *(f",{row}" for row in rows)]).values.tolist() == VALUES.tolist()


def test_more_summaries_than_measurements():
    few = VALUES[:5]
    rows = [f"{name},{statistic(few)}" for name, statistic in list(STATISTICS.items())[1:]]
    assert read([*numbered(few), *rows, "B-Wert,431"]).values.tolist() == few.tolist()


def test_subtotals_between_batches():
    lines = []
    for batch in np.split(VALUES, 4):
        lines += [*numbered(batch), f"Moyenne,{batch.mean():.1f}", f"Écart,{batch.std(ddof=1):.1f}"]
    for end in ([], [f"Tous,{VALUES.mean():.2f}"]):
        assert read([*lines, *end]).values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("last", [round(VALUES.mean(), 1), VALUES.min(), VALUES.max(), 380.0])
def test_a_specimen_that_looks_like_a_statistic_is_kept(last):
    values = np.append(VALUES, last)
    summaries = [f"{values.mean():.1f}", f"{values.std(ddof=1):.2f}"]
    assert (read(numbered(values)).values.tolist(), read(numbered(values)).notices) == (values.tolist(), ())
    assert read([*numbered(values), *(f"z,{row}" for row in summaries)]).values.tolist() == values.tolist()
    if last != round(VALUES.mean(), 1):  # with no label, nothing tells that one from a summary
        assert read(list(map(str, values)), "x").values.tolist() == values.tolist()


NAMES = ["Rand links", "Mitte", "Charge Müller", "Holm unten", "alt", "neu lackiert", "Kante", "Reststück"]
FEW = VALUES[: len(NAMES)]
NAMED = [f"{name},{value}" for name, value in zip(NAMES, FEW, strict=True)]


@pytest.mark.parametrize("label", ["Ø", "keskiarvo", "x quer"])
@pytest.mark.parametrize("digits", [0, 1])
def test_a_lone_mean_among_free_names_is_left_out(label, digits):
    row = f"{label},{FEW.mean():.{digits}f}"
    column = read([*NAMED, row])
    assert (column.values.tolist(), "line 10 (the mean)" in column.notices[0]) == (FEW.tolist(), True)
    assert (read(NAMED).values.tolist(), read(NAMED).notices) == (FEW.tolist(), ())


def test_a_lone_mean_under_bare_values_is_left_out():
    column = read([*map(str, VALUES), f"{VALUES.mean():.1f}"], "x")
    assert (column.values.tolist(), "line 42 (the mean)" in column.notices[0]) == (VALUES.tolist(), True)


@pytest.mark.parametrize(
    "row",
    ["Mittelwert (alt),488.8", "Mediana,488.8", "Toleranz,25", f"pienin,{FEW.min()}", "Mean + ks,540\nMean - ks,460"],
)
def test_other_summaries_among_free_names_are_refused(row):
    with pytest.raises(InputError, match=r"line 10: .* is not a measurement"):
        read([*NAMED, row])


@pytest.mark.parametrize("labels", ["numbers", "codes"])
def test_a_repeated_test_is_kept(labels):
    column = read([*numbered(VALUES, LABELS[labels]), LABELS[labels](7).replace(",", "b retest,488.8")])
    assert (column.values.size, "line 42 is unlike" in column.notices[0]) == (41, True)


def test_names_among_numbered_specimens_are_kept():
    labels = ["Probe 1", "Probe 2", "Rand", "Probe 3", "Probe 4", "Probe 5", "Probe 6", "Kante"]
    assert read([f"{label},{value}" for label, value in zip(labels, FEW, strict=True)]).values.size == 8
    assert read(numbered(FEW, "Mean stress {},".format)).values.size == 8


@pytest.mark.parametrize(
    "row", ["Toleranz,25", "Mean,470", "Kennwert,461.3", "5%-Fraktil,470.2", ",488.8", f"41,{VALUES.std(ddof=1):.2f}"]
)
def test_a_row_that_is_neither_is_refused(row):
    with pytest.raises(InputError, match=r"line 42: .* is not a measurement"):
        read([*numbered(VALUES), row])


def test_plain_samples_lose_nothing():
    rng = np.random.default_rng(0)
    for _ in range(25):
        values = np.round(rng.lognormal(3, rng.choice([0.03, 0.2, 0.6]), rng.integers(5, 30)), rng.integers(0, 3))
        values = np.sort(values) if rng.random() < 0.3 else values
        assert read(list(map(str, values)), "x").values.tolist() == values.tolist()


def test_a_blank_beside_the_lightest_specimen_does_not_make_it_the_minimum():
    lines = ["S1,,96", *(f"S{k},{500 + k},{96 + 0.37 * k:.2f}" for k in range(2, 12))]
    column = read(lines, "id,strength,x")
    assert (column.values.size, column.notices) == (11, ())


def test_small_whole_numbers_are_not_each_other_s_statistics():
    for values in (range(1, 11), [4, 6, 5, 5, 4, 4, 4, 5, 3, 6, 5, 5], [19, 13, 11, 28, 12, 49, 37, 7, 28]):
        assert read(list(map(str, values)), "x").values.tolist() == list(values)


def test_a_coarse_gauge_with_mostly_one_reading():
    values = [21.0, 20.0, 20.0, 19.0, 20.0, 20.0, 20.0, 21.0, 20.0, 20.0, 19.0]
    assert read(list(map(str, values)), "x").values.tolist() == values


BATCHES = np.split(VALUES[:18], [5, 11])
LAYOUTS = {  # the header, a measurement's labels, and a summary's
    "no number": ("lot,id,x", "L{lot},{number},", "L{lot},,"),
    "word for number": ("lot,id,x", "{letter},{number},", "{letter},{word},"),
    "lot in the label": ("id,x", "L{lot}-{number},", "Lot {lot} {word},"),
    "lots alone": ("lot,x", "{letter},", "{word},"),
    "free names": ("id,x", "{name} {letter},", "{word},"),
    "bare": ("x", "", ""),
}


def in_batches(layout, statistics):
    header, measurement, summary = LAYOUTS[layout]
    lines = []
    for lot, (letter, batch) in enumerate(zip("ABC", BATCHES, strict=True), 1):
        fields = {"lot": lot, "letter": letter}
        lines += [f"{measurement.format(number=k + 1, name=NAMES[k], **fields)}{x}" for k, x in enumerate(batch)]
        lines += [f"{summary.format(word=word, **fields)}{of(batch):.1f}" for word, of in statistics.items()]
        lines += [""] * (layout == "bare")
    return read(lines, header)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "statistics", [{}, {"snitt": np.mean}, {"keskmine": np.mean, "hälve": np.std, "väikseim": np.min}], ids="+".join
)
def test_summaries_of_each_batch_in_any_layout(layout, statistics):
    column = in_batches(layout, statistics)
    assert column.values.tolist() == VALUES[:18].tolist()
    assert len(column.notices) == bool(statistics)


def test_a_median_of_each_batch_is_left_out_and_a_nominal_value_refused():
    assert in_batches("word for number", {"keskluku": np.median}).values.tolist() == VALUES[:18].tolist()
    with pytest.raises(InputError, match=r"line 22: the row 'C Soll' is not a measurement"):
        in_batches("word for number", {"Soll": lambda _: 500})


@pytest.mark.parametrize("names", [("25%", "50%", "75%"), ("Q1", "Q2", "Q3")])
def test_numbered_statistics_are_no_specimens(names):
    quartiles = dict(zip(names, np.quantile(FEW, [0.25, 0.5, 0.75]), strict=True))
    rows = {"count": 8, "mean": FEW.mean(), "std": FEW.std(ddof=1), "min": FEW.min(), **quartiles, "max": FEW.max()}
    assert read([*numbered(FEW), *(f"{name},{x}" for name, x in rows.items())]).values.tolist() == FEW.tolist()


@pytest.mark.parametrize("labels", ["I II III IV V VI VII VIII", "A3F9 77C1B 0D4E2 B19 5FA07 C2C4 91D E8B30"])
def test_roman_and_serial_numbers_count_as_numbering(labels):
    lines = [f"{label},{value}" for label, value in zip(labels.split(), FEW, strict=True)]
    assert (read(lines).values.size, read(lines).notices) == (8, ())
    assert read([*lines, f"keskluku,{np.median(FEW):.1f}"]).values.tolist() == FEW.tolist()


@pytest.mark.parametrize("lot", ["Lot 7", "Carbon"])
def test_a_lot_that_is_named_on_its_first_row_alone(lot):
    column = read([f"{lot},{VALUES[0]}", *numbered(VALUES[1:], LABELS["blank"])])
    assert (column.values.tolist(), column.notices) == (VALUES.tolist(), ())


def test_repeated_readings_are_not_each_other_s_quartiles():
    twice = np.tile(np.random.default_rng(1).normal(200, 10, 10).round(5), 2)
    assert read(list(map(str, twice)), "x").values.tolist() == twice.tolist()


@pytest.mark.parametrize("mark", [-999, 0])
def test_a_value_far_from_the_others_is_named(mark):
    column = read(numbered([*VALUES[:7], mark, *VALUES[7:]]))
    assert (column.values.size, f"are kept: line 9 ({mark})" in column.notices[0]) == (41, True)


def test_a_total_that_takes_in_the_mean_above_it():
    mean = round(FEW.mean(), 2)
    assert read([*numbered(FEW), f"Snitt,{mean}", f"Totalt,{FEW.sum() + mean:.2f}"]).values.tolist() == FEW.tolist()


def test_a_damaged_measurement_is_blamed_and_not_the_mean():
    with pytest.raises(InputError, match="line 2: 'about 500' is not a number"):
        read([*numbered(["about 500", *FEW]), f"Mean,{np.mean([500, *FEW]):.2f}"])


def test_the_first_of_a_new_series_is_kept_but_a_percentile_is_not():
    lines = numbered(VALUES, LABELS["codes"])
    assert read([*lines, "R-01,488.8"]).values.size == 41
    with pytest.raises(InputError, match="line 42: the row 'P10' is not a measurement"):
        read([*lines, "P10,481.1"])


@pytest.mark.parametrize(
    ("labels", "last"), [("Eva Eva Eva Tom Tom Li Li Jo", 488.8), ("Eva Tom Eva Jo Eva Tom Tom Li", np.median(FEW[:7]))]
)
def test_a_name_among_small_batches_does_not_make_its_row_a_summary(labels, last):
    values = [*FEW[:7], last]
    column = read([f"{label},{value}" for label, value in zip(labels.split(), values, strict=True)])
    assert column.values.tolist() == values
