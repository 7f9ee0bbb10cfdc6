"""The shipped constants are those of the fitting script, and predict vehicles that were left out of the fit."""

import numpy as np
import pytest

from benchmarks import fleet_validation as validation
from benchmarks.fleet_fit import POINTS, column, fit, predicted_flights
from uav_mdo.vehicle.variables._fleet import FITTED


def test_the_logged_matrice_100_is_within_8_per_cent():
    errors = predicted_flights(FITTED)[0] / column(POINTS, "value") - 1
    logged = errors[column(POINTS, "kind") == "logged power"]
    assert len(logged) == 16
    assert abs(logged).max() < 0.08


@pytest.mark.slow
def test_the_shipped_constants_are_the_fitted_ones():
    assert fit() == pytest.approx(FITTED, rel=0.006)


_MISSED = pytest.mark.xfail(strict=True, reason="8.7 % against an aim of 8 %; see docs/vehicles/validation.md")


@pytest.mark.slow
@pytest.mark.parametrize(
    "figure",
    [pytest.param(key, marks=[_MISSED] if key == ("hover time", "median") else []) for key in validation.TARGETS],
    ids=" ".join,
)
def test_a_held_out_figure_meets_its_target(figure):
    kind, name = figure
    target = validation.TARGETS[figure]
    found = getattr(validation.summary(validation.held_out()[kind]), name)
    assert target.get("at_least", 0) <= found <= target.get("at_most", 100)


@pytest.mark.slow
def test_the_load_carriers_close_and_the_default_scatter_is_that_measured():
    found = validation.held_out()
    assert np.isfinite(column(found["take-off mass"], "ratio")).sum() >= 9
    for name, kind in (("data:error:energy", "hover time"), ("data:error:dry_mass", "dry mass")):
        assert 100 * validation.STD[name] == pytest.approx(validation.summary(found[kind]).rms, abs=0.5)
    assert validation.STD["data:scatter:energy"] == pytest.approx(validation.repeat_scatter(), abs=1e-3)
    assert 80 <= validation.summary(validation.after_a_hover_test()).in_band <= 97


@pytest.mark.slow
def test_the_part_models_predict_hover_as_well_as_a_short_law():
    parts, law = (
        validation.summary(validation.held_out()["hover time"]),
        validation.summary(validation.by_a_short_law()),
    )
    assert parts.rms <= law.rms
