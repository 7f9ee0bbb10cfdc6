"""The rotor layout, and the ranking of those compared."""

from functools import partial

from uav_mdo.report._blocks import Block, Cell, Fold, Heading, Picture, Table, Text
from uav_mdo.report._candidates import CAVEAT, figure_cells, other_objective, outcome_tone
from uav_mdo.report._words import Results, amount, number
from uav_mdo.report.figures._layouts import draw_layout, draw_ranking
from uav_mdo.report.sections._data import data_blocks
from uav_mdo.results import Candidate, layout_of, ranking_of

_LOWER_BOUND = "The hardware risk takes failures as independent, so it is a lower bound."
_HEADER = (
    "Layout",
    "Verdict",
    "Mass",
    "Span",
    "Flight time",
    "Rotor failures tolerated",
    "Sizing factor",
    "Hardware risk per flight hour",
    "Energy risk per flight hour",
)


def layout_blocks(results: Results) -> list[Block]:
    layout, ranking = layout_of(results), ranking_of(results)
    named = {f"{rank}. {each.label}": each for rank, each in enumerate(ranking, 1)}
    if layout and not ranking and layout.model_fields_set - {"label", "positions", "spins", "rotor_diameter"}:
        named = {layout.label: layout}
    header = (*_HEADER, other_objective(results))
    rows = [_row(name, each, bool(other_objective(results)), bool(ranking)) for name, each in named.items()]
    blocks: list[Block] = [Table(header, rows, ["Verdict"])]
    blocks += [Text(f"{name}: {each.reason}") for name, each in named.items() if each.reason]
    if named:
        blocks.append(Text(f"{CAVEAT} {_LOWER_BOUND}", "faint"))
    blocks.append(Picture(partial(draw_ranking, ranking), "The layouts compared, best first."))
    if layout:
        scale = "to scale" if layout.rotor_diameter else "with the discs not to scale"
        coaxial = " Rings within rings are rotors on one arm." if len(set(layout.positions)) < len(layout.spins) else ""
        blocks.append(Picture(partial(draw_layout, layout), f"{layout.label}, from above, {scale}.{coaxial}"))
    if sized := {name: each for name, each in named.items() if each.design}:
        blocks.append(Fold("Each layout's design and mass", [Table(["", *sized], _design_rows(list(sized.values())))]))
    if stopped := [Text(f"{name}: {each.message}") for name, each in named.items() if each.message and not each.design]:
        blocks.append(Fold("Where each failed search stopped", stopped))
    if others := {name: each.model_extra for name, each in named.items() if each.model_extra}:
        blocks.append(Fold("Other figures", data_blocks(others)))
    for key, known in (("layout", layout), ("ranking", ranking)):
        if results[key] and not known:
            blocks += [Heading(f"The {key}, as stored"), *data_blocks(results[key])]
    return blocks if results["layout"] or results["ranking"] else []


def _row(name: str, each: Candidate, has_objective: bool, is_ranked: bool) -> list[str | Cell]:
    objective = number(each.objective) if has_objective and each.objective is not None else ""
    words, tone = each.outcome, outcome_tone(each)
    verdict = Cell(words, tone=tone) if is_ranked or each.passed is not None else ""
    return [name, verdict, *figure_cells(each), objective]


def _design_rows(sized: list[Candidate]) -> list[list[str]]:
    columns = [{**each.design, **each.mass_breakdown} for each in sized]
    return [
        [name, *(amount(column[name].value, column[name].units) if name in column else "" for column in columns)]
        for name in columns[0]
    ]
