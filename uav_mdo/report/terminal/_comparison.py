"""A comparison of layouts or kinds of vehicle as the commands print it, in the words of the report."""

from collections.abc import Iterator
from typing import Any

from uav_mdo.report._candidates import CAVEAT, figure_cells, footnotes, other_objective
from uav_mdo.report._kinds import EQUAL_FOOTING, crossover_rows, has_kinds
from uav_mdo.report._verdict import verdict
from uav_mdo.report._words import Results
from uav_mdo.report.terminal._lines import Line, Part
from uav_mdo.results import Candidate, crossover_of, ranking_of

_FIGURES = ("mass", "90 % band", "span", "flight", "faults", "factor", "hardware/h", "energy/h", "early/h")


def comparison_parts(results: Results) -> Iterator[Part]:
    found = verdict(results)
    colour = {"good": "green", "bad": "red"}.get(found.tone, "yellow")
    yield Line(f"{results['title']}: {found.headline}", f"bold {colour}")
    for line in filter(None, found.lines):
        yield Line(line)
    if crossover := crossover_of(results):
        yield crossover_rows(crossover, results)
        yield from _notes([each for point in crossover.points for each in point.candidates])
        return
    ranking = ranking_of(results)
    header = ["", "vehicle" if has_kinds(ranking) else "layout", *_FIGURES, "verdict"]
    rows: list[list[Any]] = [
        [rank, each.label, *figure_cells(each), each.outcome] for rank, each in enumerate(ranking, 1)
    ]
    if objective := other_objective(results):
        for row, each in zip(rows, ranking, strict=True):
            row.insert(2, each.objective)
        header.insert(2, objective)
    yield [header, *rows]
    yield Line("")
    for rank, each in enumerate(ranking, 1):
        yield Line(f"{rank}. {each.label}: {each.reason}")
    yield from _notes(ranking)
    yield Line(
        f"faults: rotor failures tolerated. factor: the thrust that they ask for. /h: risk per flight hour. {CAVEAT}"
    )


def _notes(candidates: list[Candidate]) -> Iterator[Line]:
    yield Line("")
    for note in (*[EQUAL_FOOTING] * has_kinds(candidates), *footnotes(candidates)):
        yield Line(note)
