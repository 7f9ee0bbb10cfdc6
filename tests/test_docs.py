"""Runs each page's Python examples, in order, as a reader would."""

import re
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = {
    page.name: blocks
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if (blocks := re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8")))
}


@pytest.mark.parametrize("page", EXAMPLES)
def test_examples_run(page, monkeypatch):
    if page == "fastoad.md":
        pytest.importorskip("fastoad")
    reader = types.ModuleType("reader")
    monkeypatch.setitem(sys.modules, "reader", reader)
    for number, block in enumerate(EXAMPLES[page]):
        exec(compile(block, f"{page}, example {number + 1}", "exec"), reader.__dict__)
