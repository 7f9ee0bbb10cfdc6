"""Bounded, named and fitted distributions in a study. The bar weighs 2 g for each mm2 of load / stress."""

from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from tests.cli.shell import refusal, results_of, uav_mdo, write_study

LOAD = "load: {law: normal, std: 10 kN}"
TAIL = special.ndtr(-3)


def bar(law, **changes):
    return write_study(replace={LOAD: law, "inputs:\n  stress: 200 MPa\n": "", **changes})


@pytest.mark.parametrize(
    ("law", "peer", "recorded"),
    [
        (
            "law: normal, std: 10 kN, upper: 0.12 MN",
            stats.truncnorm(-np.inf, 2, 100, 10),
            {"upper": 12e4, "truncated": True},
        ),
        (
            "law: triangular, lower: 80, mode: 90000 N, upper: 130",
            stats.triang(0.2, 80, 50),
            {"mode": 9e4, "mean": 1e5},
        ),
        ("law: gamma, a: 4, loc: 0.08 MN, scale: 5000 N", stats.gamma(4, 80, 5), {"lower": 8e4, "std": 1e4}),
        (
            "law: expon, loc: 0.09 MN, scale: 0.01 MN, upper: 120",  # a bare bound is in the model's kN
            stats.truncexpon(3, 90, 10),
            {"upper": 12e4},
        ),
        ("law: loguniform, parameters: {a: 5e4, b: 2e5}, units: N", stats.loguniform(50, 200), {"upper": 2e5}),
    ],
)
def test_a_design_under_each_kind(law, peer, recorded):
    results = results_of(bar(f"load: {{{law}}}"))
    assert results["objective"]["value"] == pytest.approx(peer.isf(TAIL) / 100, rel=1e-5)
    assert {key: results["random"]["load"][key] for key in recorded} == pytest.approx(recorded)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("law: normal, std: 1, upper: 90", "beyond the bounds"),
        ("law: gamma, a: 4 kN, scale: 5", "pure number"),
        ("law: gamma, a: 4, loc: 5, scale: 5 N", "only one of loc and scale"),
        ("law: gamma, a: 4, scale: 5 kg", "cannot be converted"),
        ("law: gamma, a: 4, scal: 5", "did you mean 'scale'"),
        ("law: normal, std: 1, predictive: true", "no 'data' file"),
        ("law: normal, sigma: 1", "did you mean 'std'"),
    ],
)
def test_laws_that_are_refused(law, message):
    assert message in refusal("check", bar(f"load: {{{law}}}"))


def coupons(size, keys="law: normal, predictive: true", repeats=1, others=""):
    scores = stats.norm.ppf((np.arange(size) + 0.5) / size)
    values = np.tile(200 + 10 * scores / scores.std(), repeats)
    Path(name := f"coupons{size}x{repeats}.csv").write_text(
        "id,stress/GPa\n" + "".join(f"{k},{value / 1000}\n" for k, value in enumerate(values))
    )
    return bar(f"stress: {{data: {name}, column: stress, {keys}}}\n  {others}")


def test_ten_coupons_give_a_heavier_design_than_a_thousand():
    for size in (10, 1000):
        allowed = 200 - 10 * np.sqrt((size + 1) / (size - 1)) * stats.t.isf(TAIL, size - 1)
        results = results_of(coupons(size))
        assert results["objective"]["value"] == pytest.approx(200 / allowed, rel=1e-5)
        assert (results["random"]["stress"]["predictive"], results["warnings"]) == (True, [])


def test_a_fit_is_exact_unless_asked_but_says_so():
    results = results_of(coupons(10, "law: normal"))
    assert results["objective"]["value"] == pytest.approx(200 / 170, rel=1e-5)
    assert "predictive: true" in results["warnings"][0]


@pytest.mark.parametrize(
    ("family", "others"),
    [
        ("normal", ""),
        *(pytest.param(each, LOAD, marks=pytest.mark.slow) for each in ("weibull", "lognormal, lower: 150")),
    ],
)
def test_what_more_tests_would_save_is_what_a_redesign_saves(family, others):
    results = results_of(coupons(10, f"law: {family}, predictive: true", others=others))
    twice, _, exact = results["prices"]["tests"]["stress"]
    assert (twice["sample_size"], exact["sample_size"]) == (20, None)
    for said, predictive in ((twice, "true"), (exact, "false")):
        again = results_of(coupons(10, f"law: {family}, predictive: {predictive}", repeats=2, others=others))
        assert said["change"] == pytest.approx(again["objective"]["value"] - results["objective"]["value"], rel=0.2)


@pytest.mark.usefixtures("words_only")
def test_the_report_and_the_terminal_say_it():
    outcome = uav_mdo("run", coupons(10), "--out", "o", draw=True)
    for text in (outcome.out, Path("o/report.html").read_text()):
        assert "More tests of stress, if they scatter as these do, would lower mass by about" in text


def test_measurements_beyond_the_bounds_are_refused():
    assert "beyond the bounds" in refusal("check", coupons(10, "lower: 195"))
