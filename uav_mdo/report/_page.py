"""The page: the verdict and the sections, put through the template."""

import logging
import re
from collections.abc import Callable
from functools import cache
from itertools import count

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from uav_mdo.files import printable
from uav_mdo.report._blocks import Block, Picture, Section
from uav_mdo.report._facts import has_no_design
from uav_mdo.report._kinds import has_kinds
from uav_mdo.report._source import Source, load
from uav_mdo.report._svg import inline_svg
from uav_mdo.report._verdict import verdict
from uav_mdo.report._words import Results, variable_of
from uav_mdo.report.analyses._registry import analysis_blocks
from uav_mdo.report.sections._briefing import (
    note_blocks,
    performance_blocks,
    risk_blocks,
    saving_blocks,
    shopping_blocks,
    uncertainty_blocks,
)
from uav_mdo.report.sections._convergence import convergence_blocks
from uav_mdo.report.sections._design import design_blocks, mass_blocks
from uav_mdo.report.sections._inputs import input_blocks
from uav_mdo.report.sections._layouts import crossover_blocks, layout_blocks
from uav_mdo.report.sections._limits import main_limit_blocks
from uav_mdo.report.sections._mission import mission_blocks
from uav_mdo.report.sections._overview import drawing, main_figures
from uav_mdo.report.sections._parts import parts_blocks
from uav_mdo.report.sections._sensitivity import limit_state_blocks, sensitivity_blocks
from uav_mdo.report.sections._sweep import sweep_blocks
from uav_mdo.results import ranking_of

_log = logging.getLogger(__name__)
_SECTIONS: list[tuple[str, str, Callable[[Results], list[Block]]]] = [
    ("parts", "Bill of materials", parts_blocks),
    ("buy", "What to buy", shopping_blocks),
    ("performance", "Speed, power and range", performance_blocks),
    ("risks", "Risks", risk_blocks),
    ("uncertainty", "What is uncertain", uncertainty_blocks),
    ("tests", "What a test would win back", saving_blocks),
    ("notes", "Notes", note_blocks),
    ("mission", "Along the mission", mission_blocks),
    ("mass", "Mass", mass_blocks),
    ("design", "Design", design_blocks),
    ("limits", "Limits", main_limit_blocks),
    ("convergence", "Convergence", convergence_blocks),
    ("limit-states", "Limit states", limit_state_blocks),
    ("sensitivity", "Which inputs matter", sensitivity_blocks),
    ("layout", "Rotor layout", layout_blocks),
    ("kinds", "Kinds of vehicle", crossover_blocks),
    ("sweep", "Sweep", sweep_blocks),
    ("analyses", "Analyses", analysis_blocks),
    ("inputs", "Inputs", input_blocks),
]


def render_report(results: Source) -> str:
    """One self-contained HTML page from the content of results.json, or from the path of that file or its folder."""
    data = load(results)
    renamed = {"design": "Where the search stopped"} if has_no_design(data) else {}
    renamed |= (
        {"layout": "Vehicles compared" if has_kinds(ranking_of(data)) else "Layouts compared"}
        if data["ranking"]
        else {}
    )
    sections = [Section(anchor, renamed.get(anchor, title), build(data)) for anchor, title, build in _SECTIONS]
    numbers = count(1)
    return _template().render(
        results=data,
        verdict=verdict(data),
        drawing=drawing(data),
        figures=main_figures(data),
        sections=[section for section in sections if section.blocks],
        svg=lambda picture: _svg(picture, f"figure{next(numbers)}"),
    )


def _svg(picture: Picture, prefix: str) -> str | None:
    """A figure that cannot be drawn says so in its place: it must not cost a run its results."""
    try:
        svg = inline_svg(picture.draw, prefix)
    except Exception as error:
        _log.warning("a figure of the report could not be drawn: %r", error)
        return f"This figure could not be drawn ({printable(error)})."
    return svg and Markup(svg)


def _breakable(text: str) -> Markup:
    """A long name may break after a colon, dot or underscore between letters; a number never breaks at its minus."""
    html = Markup("<wbr>").join(map(escape, re.split(r"(?<=[^\W\d][:._])(?=[^\W\d])", printable(text))))
    return Markup(re.sub(r"-?\b\d[\d.]{0,20}e-\d{1,3}", r'<span class="whole">\g<0></span>', str(html)))


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "text": _breakable,
        "plain": printable,
        "variable": variable_of,
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("page.html")
