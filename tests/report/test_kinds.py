"""What is said of a comparison of kinds, from made-up masses and bands."""

import pytest

from uav_mdo.report import render_report
from uav_mdo.report._verdict import verdict
from uav_mdo.results import complete_results
from uav_mdo.results._tables import csv_files


def sized(vehicle, mass, low=None, high=None, **more):
    status = "optimal" if mass else "infeasible"
    band = mass and {"mass": mass, "low": low, "high": high}
    return {"label": vehicle, "vehicle": vehicle, "status": status, "mass": mass, "mass_band": band, **more}


def compared(**parts):
    return complete_results({"format": 1, "status": "completed", "kind": "comparison", **parts})


@pytest.mark.parametrize(
    ("ranking", "headline"),
    [
        ([sized("fixed_wing", 4, 3, 6), sized("multirotor", 9, 6.1, 20)], "The fixed wing is the lightest"),
        ([sized("fixed_wing", 4, 3, 6), sized("multirotor", 9, 5.9, 20)], "No winner"),
        ([sized("lift_cruise", 4, 3, None), sized("multirotor", 90, 60, None)], "No winner"),
        ([sized("lift_cruise", 4, 3, None), sized("multirotor", None)], "only kind that closes"),
        ([sized("lift_cruise", 4, 3, 5), sized("multirotor", None, status="not_converged")], "did not reach an answer"),
        ([sized("lift_cruise", None), sized("multirotor", None)], "No kind of vehicle closes"),
        (
            [sized("multirotor", 9, 7, 20, passed=True), sized("lift_cruise", 4, 3, 5, passed=False)],
            "multirotor is the only",
        ),
    ],
)
def test_a_winner_is_named_only_outside_the_bands(ranking, headline):
    assert headline in verdict(compared(ranking=ranking)).headline


def test_the_range_from_which_a_wing_is_lighter_and_that_from_which_it_wins():
    rotors = [(4, 3, 6), (8, 5, 14), (20, 9, None), (None,)]
    points = [
        {"value": km * 1e3, "candidates": [sized("multirotor", *each), sized("fixed_wing", 32**0.5, 4, 8)]}
        for km, each in zip((10, 20, 40, 80), rotors, strict=True)
    ]
    results = compared(crossover={"name": "range", "quantity": "input", "units": "m", "points": points[::-1]})
    [line] = (each.replace("\u00a0", " ") for each in verdict(results).lines)
    assert "lighter than the multirotor from about 15 km" in line
    assert "beats the multirotor at 40 km, with a lead outside the bands, and at 80 km, where" in line
    rows = [row.split(",") for row in csv_files(results)["crossover.csv"].decode().splitlines()]
    assert [(row[0], row[1]) for row in rows if row[rows[0].index("wins")] == "True"] == [
        ("40000.0", "fixed_wing"),
        ("80000.0", "fixed_wing"),
    ]
    page = render_report(results)
    assert "<svg" in page
    assert "could not be drawn" not in page
