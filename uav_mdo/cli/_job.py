"""What the commands that write results share: their options, their start and their end."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from uav_mdo._errors import InputError

if TYPE_CHECKING:
    from uav_mdo.study import Plan, Progress, Scale, Source

NO_SUCCESS = 3
STORE = "runs.db"

Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Where results go.  [default: results/NAME]")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set an input, a key such as NAME.cov or NAME.pf, or seed."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print results.json, and nothing else, on standard output.")]


@dataclass(frozen=True)
class Job:
    """The options that the commands which write results share."""

    study: "str | Source"
    out: Path | None
    assignments: list[str] | None
    workers: int | None = None
    scheduler: str | None = None
    store: Path | None = None
    resume: bool = False

    @contextmanager
    def started(self, suffix: str = "") -> Iterator[tuple["Plan", "Progress", "Scale", Path]]:
        from uav_mdo.cli._session import session

        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers is {self.workers}: give a whole number of at least 1")
        here = Path.cwd()  # a model may change it
        with session(self.study, self.assignments) as (plan, progress), ExitStack() as stack:
            from uav_mdo.study import LocatedError, scaled

            folder = self.out or Path("results", plan.source.name + suffix)
            store = self.store or (folder / STORE if self.resume else None)
            store = store and here / store
            _check_folder(folder, plan, store)
            sharing = scaled(plan.source, progress, workers=self.workers, scheduler=self.scheduler, store=store)
            try:
                scale = stack.enter_context(sharing)
            except InputError as error:
                raise LocatedError(str(error)) from None  # the study is not at fault
            yield plan, progress, scale, folder


def _check_folder(folder: Path, plan: "Plan", store: Path | None) -> None:
    from uav_mdo.results import REPORT, RESULTS, check_folder
    from uav_mdo.study import named_path

    read = filter(None, [plan.study.input_file, *(fit["file"] for fit in plan.fits.values())])
    kept = [named_path(plan.source.folder, file) for file in read]
    kept += plan.parts.files if plan.parts else []
    if store is not None:
        store, place = store.resolve(), folder.resolve()
        if place.is_relative_to(store) or (store.parent == place and store.name.lower() in (RESULTS, REPORT)):
            raise InputError(f"the results would replace the store {store}: give --store another name")
        kept.append(store)
    check_folder(folder, kept, plan.study.output_file)


def finish(results: dict[str, Any], folder: Path, as_json: bool) -> None:
    from uav_mdo.cli._summary import show_outcome, show_results
    from uav_mdo.report import render_report
    from uav_mdo.results import SUCCESSES, results_json, write_results

    try:
        write_results(results, folder, render_report)
    finally:  # a full disk must not cost the user the answer too
        if as_json:
            sys.stdout.write(results_json(results))
        else:
            show_results(results)
    show_outcome(results, folder)
    if results["status"] not in SUCCESSES:
        raise typer.Exit(NO_SUCCESS)
