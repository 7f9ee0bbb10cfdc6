"""Targets per flight hour, on a bar whose flight lasts 1 h for each 100 mm2 of its area."""

import pickle

import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from tests.cli.shell import BAR_MODEL, refusal, results_of, write_study
from uav_mdo.study._sweep import Point, run_point
from uav_mdo.study.schema._source import read_source

MODEL = f"""{BAR_MODEL}\
        clock = om.ExecComp("time = 0.6 * sum(area)", area=area, time={{"units": "min"}})
        self.add_subsystem("clock", clock, promotes=["*"])
"""


def hourly(target="pf_per_hour: 1e-4", add="flight_time: time\n"):
    return write_study(replace={"beta: 3": target}, add=add, model=MODEL)


def least_area(rate):
    return brentq(lambda area: 0.2 * area - 100 + 10 * ndtri(rate * area / 100), 500, 900) * 1e-6


def test_the_target_is_that_of_the_designs_own_flight():
    results = results_of(hourly())
    limit, hours = results["limits"]["demand"], results["outputs"]["time"]["value"] / 3600
    assert results["design"]["area"]["value"] == pytest.approx(least_area(1e-4), rel=3e-4)
    assert limit["target_pf"] == pytest.approx(1e-4 * hours, rel=0.01)
    assert (limit["target_pf_per_hour"], limit["pf_per_hour"]) == (1e-4, pytest.approx(limit["pf"] / hours))


def test_a_design_that_only_its_own_long_flight_allows_is_found():
    """The target of one hour takes 686 mm2, and that of its own 6.6 hours 661 mm2."""
    results = results_of(hourly(), "--set=area.upper=670")
    assert results["design"]["area"]["value"] == pytest.approx(least_area(1e-4), rel=3e-4)


@pytest.mark.slow
def test_a_given_design_is_judged_on_its_flight():
    limit = results_of(hourly(), "--set=optimize=false", "--set=area=600")["limits"]["demand"]
    assert limit["target_pf"] == pytest.approx(6e-4)
    assert limit["pf_per_hour"] == pytest.approx(ndtr(-2) / 6, rel=0.2)


def test_it_can_be_swept_and_replaced():
    points = results_of(hourly("beta: 3"), "demand.pf_per_hour", "1e-3", "1e-6", command="sweep")["sweep"]["points"]
    areas = [point["design"]["area"]["value"] for point in points]
    assert areas == pytest.approx([least_area(1e-3), least_area(1e-6)], rel=3e-4)
    assert results_of(hourly(), "--set=demand.beta=3")["objective"]["value"] == pytest.approx(1.3)


def test_a_point_of_a_sweep_can_be_sent_to_a_worker():
    point = Point(read_source(str(write_study())), {"area": {"value": 7e-4, "units": "m**2"}})
    work, point = pickle.loads(pickle.dumps((run_point, point)))
    assert work(point)["objective"]["value"] == pytest.approx(1.3)


@pytest.mark.parametrize(
    ("target", "add", "words"),
    [
        ("pf_per_hour: 1e-4", "", "name the model's variable under 'flight_time'"),
        ("pf_per_hour: 1e-4", "flight_time: mass\n", "is no flight time"),
        ("pf_per_hour: 1e-4", "flight_time: tim\n", "did you mean 'time'"),
        ("pf_per_hour: 1e-4, pf: 1e-3", "flight_time: time\n", "one target"),
        ("pf_per_hour: 0.5", "flight_time: time\n", "lets every flight"),
    ],
)
def test_refusals(target, add, words):
    assert words in refusal("run", hourly(target, add))
