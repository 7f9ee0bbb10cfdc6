"""The page in a real browser."""

import os
import shutil
from pathlib import Path

import pytest

from tests.report.cases import CASES

FIGURES = {"optimal": 7, "infeasible": 6, "deterministic": 0, "sweep": 2, "ranking": 9, "hostile": 8, "crowded": 7}
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_CLIPPED_LABELS = """[...document.querySelectorAll("svg text")].filter(text => {
    const inner = text.getBoundingClientRect(), outer = text.ownerSVGElement.getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.bottom > outer.bottom + 1;
}).map(text => text.textContent)"""


def lacking(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"the browser tests need {what}")


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("playwright: pip install playwright")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        lacking("chromium on PATH: apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture(scope="module")
def visit(browser):
    """Open some HTML from a file; gives the tab, its complaints, and what else it asked for."""
    tab, complaints, requests = browser.new_page(offline=True), [], []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", lambda error: complaints.append(str(error)))
    tab.on("request", lambda request: requests.append(request.url))

    def visit(html):
        path = Path("report.html").absolute()
        path.write_text(html, encoding="utf-8")
        complaints.clear()
        requests.clear()
        tab.emulate_media(media="screen")
        tab.set_viewport_size({"width": 1000, "height": 600})
        tab.goto(path.as_uri())
        return tab, complaints, [url for url in requests if url != path.as_uri()]

    return visit


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_the_page_opens_cleanly_with_its_figures(visit, page_of, name):
    tab, complaints, requests = visit(page_of(name).html)
    assert tab.locator("#verdict").bounding_box()["y"] < 300
    sizes = tab.evaluate("[...document.querySelectorAll('figure svg')].map(svg => svg.getBoundingClientRect().height)")
    assert sum(height > 80 for height in sizes) == FIGURES[name]
    assert tab.evaluate(_CLIPPED_LABELS) == []
    tab.set_viewport_size({"width": 360, "height": 600})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    assert (complaints, requests) == ([], [])


def test_on_paper_folds_are_open_and_no_table_is_cut(visit, page_of):
    tab, _, _ = visit(page_of("ranking").html)
    is_study_shown = "document.querySelector('pre').checkVisibility()"
    assert not tab.evaluate(is_study_shown)
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 680, "height": 600})  # A4 within the margins
    assert tab.evaluate(is_study_shown)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 680


@pytest.mark.slow
def test_an_error_or_a_request_would_be_noticed(visit):
    _, complaints, requests = visit('<script>console.error("wrong")</script><img src="missing.png">')
    assert "wrong" in complaints
    assert [Path(url).name for url in requests] == ["missing.png"]
