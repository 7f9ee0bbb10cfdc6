"""The manual: its Python examples run, its links lead somewhere, and a reader can reach every page."""

import re
import sys
import types
from pathlib import Path

import pytest

import uav_mdo as um

ROOT = Path(__file__).resolve().parent.parent
README = ROOT / "README.md"
PAGES = {page: page.read_text(encoding="utf-8") for page in [README, *sorted((ROOT / "docs").rglob("*.md"))]}
EXAMPLES = {page: blocks for page, text in PAGES.items() if (blocks := re.findall(r"(?ms)^```python\n(.*?)^```", text))}


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def prose(page):
    return re.sub(r"(?s)```.*?```", "", PAGES[page])


def links(page):
    """The file and the anchor of each link or picture that stays within the repository."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / target).resolve() if target else page, anchor) for target, anchor in found]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", EXAMPLES, ids=name_of)
@pytest.mark.slow
def test_examples_run(page, monkeypatch):
    if page.name == "fastoad.md":
        pytest.importorskip("fastoad")
    reader = types.ModuleType("reader")
    monkeypatch.setitem(sys.modules, "reader", reader)
    for number, block in enumerate(EXAMPLES[page]):
        exec(compile(block, f"{page.name}, example {number + 1}", "exec"), reader.__dict__)


def test_every_link_leads_somewhere():
    broken = [
        f"{name_of(page)} -> {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_listed_in_an_index_that_the_readme_leads_to():
    listed, indexes = {README}, [README]
    for index in indexes:
        new = {target for target, _ in links(index) if target.parent == index.parent or target.name == "index.md"}
        indexes += [page for page in new - listed if page.name == "index.md"]
        listed |= new
    assert [name_of(page) for page in PAGES if page not in listed] == [], "add a row to the folder's index.md"


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target, _ in links(page)}
    assert [picture.name for picture in (ROOT / "docs/pictures").glob("*.png") if picture not in shown] == []


def test_every_public_name_has_a_docstring_and_is_in_the_reference():
    reference = PAGES[ROOT / "docs/reference/names.md"]
    assert [name for name in um.__all__ if not getattr(um, name).__doc__ or f"`{name}`" not in reference] == []
