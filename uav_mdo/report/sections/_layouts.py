"""The rotor layout, and the ranking of those compared."""

from functools import partial

from uav_mdo.report._blocks import Block, Cell, Fold, Heading, Picture, Table, Text
from uav_mdo.report._candidates import CAVEAT, figure_cells, footnotes, other_objective, outcome_tone
from uav_mdo.report._kinds import EQUAL_FOOTING, crossover_rows, has_kinds
from uav_mdo.report._reading import readable
from uav_mdo.report._words import Results, number, quantity
from uav_mdo.report.figures._crossover import draw_crossover
from uav_mdo.report.figures._layouts import draw_layout, draw_ranking
from uav_mdo.report.sections._data import data_blocks
from uav_mdo.results import Candidate, crossover_of, layout_of, ranking_of

_LOWER_BOUND = "The hardware risk takes failures as independent, so it is a lower bound."
_HEADER = (
    "Verdict",
    "Mass",
    "90 % band",
    "Span",
    "Flight time",
    "Rotor failures tolerated",
    "Sizing factor",
    "Hardware risk per flight hour",
    "Energy risk per flight hour",
    "Early landings per flight hour",
)


def layout_blocks(results: Results) -> list[Block]:
    layout, ranking = layout_of(results), ranking_of(results)
    named = {f"{rank}. {each.label}": each for rank, each in enumerate(ranking, 1)}
    if layout and not ranking and layout.model_fields_set - {"label", "positions", "spins", "rotor_diameter"}:
        named = {layout.label: layout}
    header = ("Vehicle" if has_kinds(ranking) else "Layout", *_HEADER, other_objective(results))
    rows = [_row(name, each, bool(other_objective(results)), bool(ranking)) for name, each in named.items()]
    blocks: list[Block] = [Table(header, rows, ["Verdict"])]
    blocks += [Text(f"{name}: {each.reason}") for name, each in named.items() if each.reason]
    blocks += [Text(note, "faint") for note in _notes(list(named.values()))]
    if named:
        blocks.append(Text(f"{CAVEAT} {_LOWER_BOUND}", "faint"))
    blocks.append(
        Picture(
            partial(draw_ranking, ranking),
            "The candidates, best first." if has_kinds(ranking) else "The layouts compared, best first.",
        )
    )
    if layout and (ranking or not results.get("vehicle")):  # a single vehicle is drawn at the top of the page
        scale = "to scale" if layout.rotor_diameter else "with the discs not to scale"
        coaxial = " Rings within rings are rotors on one arm." if len(set(layout.positions)) < len(layout.spins) else ""
        blocks.append(Picture(partial(draw_layout, layout), f"{layout.label}, from above, {scale}.{coaxial}"))
    if sized := {name: each for name, each in named.items() if each.design}:
        blocks.append(
            Fold("Each layout's design and mass", [Table(["", *sized], _design_rows(list(sized.values()), results))])
        )
    if stopped := [Text(f"{name}: {each.message}") for name, each in named.items() if each.message and not each.design]:
        blocks.append(Fold("Where each failed search stopped", stopped))
    if others := {name: each.model_extra for name, each in named.items() if each.model_extra}:
        blocks.append(Fold("Other figures", data_blocks(others)))
    for key, known in (("layout", layout), ("ranking", ranking)):
        if results[key] and not known:
            blocks += [Heading(f"The {key}, as stored"), *data_blocks(results[key])]
    return blocks if results["layout"] or results["ranking"] else []


def crossover_blocks(results: Results) -> list[Block]:
    if (crossover := crossover_of(results)) is None:
        return data_blocks(results["crossover"]) if results.get("crossover") else []
    header, *rows = crossover_rows(crossover, results)
    candidates = [each for point in crossover.points for each in point.candidates]
    return [
        Picture(partial(draw_crossover, crossover, header[0]), "The take-off mass of each kind, with its 90 % band."),
        Table(header, rows, ["Winner"]),
        *(Text(note, "faint") for note in _notes(candidates)),
    ]


def _notes(candidates: list[Candidate]) -> list[str]:
    return [*[EQUAL_FOOTING] * has_kinds(candidates), *footnotes(candidates)]


def _row(name: str, each: Candidate, has_objective: bool, is_ranked: bool) -> list[str | Cell]:
    objective = number(each.objective) if has_objective and each.objective is not None else ""
    words, tone = each.outcome, outcome_tone(each)
    verdict = Cell(words, tone=tone) if is_ranked or each.passed is not None else ""
    return [name, verdict, *(cell.replace(" ", "\u00a0") for cell in figure_cells(each)), objective]


def _design_rows(sized: list[Candidate], results: Results) -> list[list[str]]:
    stored = [each.model_dump(include={"design", "mass_breakdown"}) for each in sized]
    columns = [readable(each["design"] | each["mass_breakdown"], results["labels"]) for each in stored]
    return [
        [name, *(quantity(column.get(name)) for column in columns)]
        for name in dict.fromkeys(name for column in columns for name in column)
    ]
