import contextlib
import json
import random
import re

import matplotlib
import pytest

from tests.report import cases
from tests.report.cases import CASES, HOSTILE, ended, given, limit, optimal, unfailing
from tests.report.reading import Page
from uav_mdo import InputError
from uav_mdo.files._text import printable
from uav_mdo.report._page import render_report
from uav_mdo.report._words import change, number, probability
from uav_mdo.results._format import complete_results


def test_an_optimum_is_told_in_order_with_its_figures(page_of):
    page = page_of("optimal")
    order = [
        "head",
        "verdict",
        "nav",
        "mass",
        "design",
        "limits",
        "convergence",
        "limit-states",
        "sensitivity",
        "inputs",
    ]
    assert list(page.text) == order
    assert page.tone == "good"
    assert "mass is 6 kg: 1 kg (20.0 %) more than the 5 kg of the deterministic design" in page.text["verdict"]
    assert page.row("radius") == ["radius", "0.15 m at its lower bound", "0.2 m", "-25.0 %", "0.15 to 0.4 m"]
    assert page.row("Total") == ["Total", "6 kg", "5 kg", "+20.0 %"]
    assert page.row("energy safe when ≥ 0 J")[1:5] == [
        "at target active",
        "1e-3 β 3.09",
        "1e-3 β 3.09",
        "9.61e-4 to 1.04e-3",
    ]
    assert page.row("stall")[1:5] == ["met", "1e-3 β 3.09", "< 1e-6", "0 to 1e-6"]
    assert page.row("Seed") == ["Seed", "7"]
    assert page.tags.count("svg") == 7


def test_prices_are_put_as_changes_that_a_designer_could_make(page_of):
    rows = page_of("optimal").rows
    assert ["drag", "0.16 kg", "+8 kg per unit of CoV"] in rows  # 8 kg x 10 % of a CoV of 0.2
    assert ["energy", "+0.16 kg 1e-3 to 5e-4", "+0.8 kg per unit of β"] in rows  # 0.8 kg x (3.2905 - 3.0902)


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_page_is_whole_and_self_contained(page_of, name):
    page = page_of(name)
    assert len(page.ids) == len(set(page.ids))
    tags = "".join(re.findall("<[^>]*>", page.html))
    assert set(re.findall(r'(?:url\(|href=")#([\w-]+)', tags)) <= set(page.ids)
    assert "://" not in page.html
    assert not re.search(r"could not be drawn|\b(None|nan)\b", " ".join([*page.text.values(), *page.labels]))


def optimum_with(energy, **more):
    return ended("optimal", energy, **more)


def unsampled():
    return optimum_with(limit(1e-3, cov=None), limits={"energy": limit(1e-3, cov=None)}, verify="off")


FAILED_LAYOUT = {"label": "quad", "passed": False}
VERDICTS = {
    "No design was found": ("bad", cases.infeasible()),
    "did not converge, so there is no design": ("bad", ended("not_converged", {})),
    "Sampling did not confirm this design.* Missed: energy": ("bad", ended("unverified", limit(2e-3))),
    "Too few samples to decide: energy": ("caution", ended("unverified", unfailing(0.01))),
    "sampling has not checked it": ("caution", unsampled()),
    "within sampling noise.* energy above target by up to 7.0 %": ("good", optimum_with(limit(1.07e-3))),
    "not every check confirms it.* finds a target missed: a": (
        "caution",
        optimum_with({}, analyses=given(a=limit(0.1))["analyses"]),
    ),
    "layout fails its safety objective": ("caution", optimum_with({}, layout=FAILED_LAYOUT)),
    "no uncertainty counted.* says nothing about the probability": ("good", cases.deterministic()),
    "given design misses 1 requirement.* that of a: 0.1 per": ("bad", given(a=limit(0.1), b=limit(1e-5))),
    "given design misses 1 requirement.* Missed: close": ("bad", given(close=limit(1.07e-3, cov=0.002))),
    "given design misses 1 requirement.* Missed: always": ("bad", given(always=limit(1.0, None, None))),
    "given design meets every": ("good", given(a=limit(1e-5))),
    "Not every check confirms the given design": ("caution", given(a=limit(9e-4, cov=0.4))),
    "no reliability target was checked": ("", given(a=limit(0.1, None))),
    "given design does not meet": ("bad", {**given(), "status": "infeasible"}),
    "did not reach an answer": ("bad", {**given(a=limit(1e-5, converged=False)), "status": "not_converged"}),
    "2 of the sweep's 4 points.* Unverified at 1e-4. Infeasible at 1e-6": ("caution", cases.sweep()),
    "Sampling has not checked these designs": ("caution", {**cases.sweep(), "verify": "off"}),
    "best that passes is coaxial hexa, at 57.3 kg.* Cannot close: octo": ("good", cases.ranking()),
    "None of the 1 layout": ("bad", {**optimal(), "ranking": [FAILED_LAYOUT]}),
}


@pytest.mark.parametrize("words", VERDICTS)
def test_the_verdict_claims_no_more_than_the_results_show(words_only, words):
    tone, results = VERDICTS[words]
    page = Page(results)
    assert re.search(words, " ".join(page.text["verdict"].split()))
    assert page.tone == tone


def test_a_failed_search_is_not_offered_as_a_design(page_of):
    page = page_of("infeasible")
    assert "The reason, in one sentence." in page.text["verdict"]
    assert "not a design to build" in page.text["design"]
    assert "This design" not in page.html
    assert "What they cost" not in page.html


def test_a_deterministic_study_shows_no_probability_and_no_comparison(page_of):
    page = page_of("deterministic")
    assert page.row("Quantity") == ["Quantity", "This design", "Bounds"]
    assert page.row("energy") == ["energy", "met active", "≥ 0 J"]
    assert page.row("clearance") == ["clearance", "met", "[0.1, 0.2]", "≥ 0"]


def test_among_many_limits_the_missed_one_comes_first_and_none_is_lost(page_of):
    page = page_of("crowded")
    rows = [row for row in page.rows if len(row) == 6 and row[0].startswith("bay")]
    assert (rows[0][:2], len(rows)) == (["bay 77", "missed"], 98)
    assert "bay 77" in page.labels
    assert page.row("stall[1]")[3] == "< 1e-7"
    assert page.row("chords")[1] == "40 entries from 1 to 2 m"
    assert page.row("Total")[1] == "3 kg"


def test_a_layout_that_cannot_close_shows_no_mass(page_of):
    page = page_of("ranking")
    assert page.row("1. coaxial hexa")[1:] == ["passes", "57.3 kg", "2.4 m", "22 min", "1", "2", "3e-9", "1e-8"]
    assert page.row("3. octo")[1:3] == ["cannot close", ""]
    assert "3. octo: its span passes 3 m" in page.html
    assert page.row("2. quad / cost")[1] == "1200"


def test_data_of_a_later_version_is_shown_as_it_is(words_only):
    sobol = {"kind": "later", "title": "Indices", "converged": False, "first": {"drag": 0.625}, "gates": [{"ok": True}]}
    page = Page({**optimal(), "analyses": [sobol], "ranking": [{"rotors": 8}]})
    assert [page.row(name)[1] for name in ("first / drag", "gates / 1 / ok", "1 / rotors")] == ["0.625", "yes", "8"]
    assert "did not converge" in page.text["analyses"]


def test_a_users_text_stays_text(page_of):
    page = page_of("hostile")
    assert not {"script", "img", "b"} & set(page.tags)
    assert all(printable(text) in page.text["warnings"] for text in HOSTILE)
    assert {printable(text) for text in HOSTILE[:6]} <= set(page.labels)
    assert f"{HOSTILE[6]} (<b>$)" in page.labels
    assert page.html.encode().decode() == page.html
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]", page.html)


def test_results_with_every_number_missing_still_give_a_page():
    def emptied(data):
        if isinstance(data, dict):
            return {key: emptied(value) for key, value in data.items()}
        return [emptied(item) for item in data] if isinstance(data, list) else None if isinstance(data, float) else data

    page = Page(emptied(ended("not_converged", {"limit_state": None})))
    assert page.row("mass")[1] == "no value"
    assert "could not be drawn" not in page.html


def mutated(data, generator):
    """With some numbers extreme or missing, and some lists and mappings emptied."""
    if isinstance(data, dict | list) and generator.random() < 0.02:
        return type(data)()
    if isinstance(data, dict):
        return {key: mutated(value, generator) for key, value in data.items()}
    if isinstance(data, list):
        return [mutated(item, generator) for item in data]
    is_changed = isinstance(data, float) and generator.random() < 0.2
    return generator.choice([None, 0.0, 1.0, -1.0, 1e-300, 1e300]) if is_changed else data


@pytest.mark.slow
def test_any_results_of_the_format_give_a_page(words_only):
    generator, pages = random.Random(0), 0
    for case in [cases.sweep, cases.ranking, cases.deterministic, lambda: given(a=limit(0.1))] * 40:
        results = mutated(complete_results(case()), generator)
        with contextlib.suppress(InputError):  # no longer of the format
            pages += 'id="verdict"' in render_report(results)
    assert pages > 40


def test_a_figure_that_cannot_be_drawn_says_so_and_spares_the_page(caplog):
    ragged = {**cases.limit_state(), "g": [[1.0, 2.0], [3.0]]}
    page = Page(given(a=limit(1e-5, limit_state=ragged)))
    assert "could not be drawn" in page.text["limit-states"]
    assert "could not be drawn" in caplog.text


def test_the_page_is_the_same_in_any_style_and_leaves_the_style_alone(page_of):
    expected = page_of("sweep").html
    with matplotlib.rc_context({"font.size": 30, "lines.linewidth": 9, "text.usetex": True, "svg.hashsalt": "x"}):
        before = matplotlib.rcParams.copy()
        assert render_report(cases.sweep()) == expected
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_the_study_on_the_page_is_the_one_that_was_run(page_of):
    assert json.loads(page_of("optimal").text["inputs"].partition("uav-mdo.")[2]) == optimal()["study"]


@pytest.mark.parametrize(("results", "cause"), [({"format": 1}, "status"), (3, "int"), ("nowhere", "no file")])
def test_what_is_not_results_is_refused(results, cause):
    with pytest.raises(InputError, match=cause):
        render_report(results)


def test_numbers_keep_their_meaning():
    assert [number(x) for x in (123456.7, -0.0, 2.5e-7, 3e12, None)] == ["123457", "0", "2.5e-7", "3e12", "no value"]
    assert [probability(x) for x in (9.996e-4, 0.9999, 0.25, 1.69186)] == ["1e-3", "0.9999", "0.25", "1.69"]
    assert [change(-1.0, -2.0), change(0.3, 0.0), change([1.0], [2.0])] == ["+1", "+0.3", ""]
