"""The commands. Each imports what it needs, so that help is given without loading OpenMDAO or NumPy."""

import gc
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from uav_mdo import __version__
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.cli._job import STORE, AsJson, Assignments, Job, Out, finish
from uav_mdo.cli._output import guarded_output
from uav_mdo.cli._vehicle_commands import fly, size
from uav_mdo.files import printable
from uav_mdo.study import shipped_studies

BAD_INPUT = 2

app = typer.Typer(
    help="Design a multirotor, or any OpenMDAO model, to a stated probability of failure.\n\n"
    "Start with: uav-mdo size --payload 2kg --range 15km, or uav-mdo run quadrotor\n\n"
    "Exit status: 0 success, 2 bad input, 3 any other outcome.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_SHIPPED = ", ".join(shipped_studies())
Study = Annotated[str, typer.Argument(metavar="STUDY", help=f"A YAML file, or a shipped study: {_SHIPPED}.")]
Workers = Annotated[int | None, typer.Option("--workers", metavar="N", help="Share the work among N local processes.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Share the work among a Dask scheduler's workers.")
]
StoreFile = Annotated[
    Path | None, typer.Option("--store", metavar="FILE", help="Keep each model run in FILE, and use those it holds.")
]
Resume = Annotated[
    bool, typer.Option("--resume", help=f"As --store, with {STORE} in the results' folder. Give it from the first run.")
]
Vehicles = Annotated[
    str | None,
    typer.Option(
        "--vehicles", metavar="KINDS", help="Size each of these: all, or any of multirotor,lift_cruise,fixed_wing."
    ),
]
_OPTIONS = ["--vehicles", "--out", "--set", "--json", "--workers", "--scheduler", "--store", "--resume"]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"uav_mdo {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


app.command()(size)
app.command()(fly)


@app.command()
def run(
    study: Study,
    out: Out = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    store: StoreFile = None,
    resume: Resume = False,
) -> None:
    """Run a study, and write its results, tables and report."""
    job = Job(study, out, assignments, workers, scheduler, store, resume)
    with job.started() as (plan, progress, scale, folder), scale.sharing_runs():
        from uav_mdo.study import run_plan

        results = run_plan(plan, progress)
    finish(results, folder, as_json)


@app.command(context_settings={"ignore_unknown_options": True})  # so that a value may be negative
def sweep(
    study: Study,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="An input, INPUT.cov, INPUT.std, LIMIT.pf or LIMIT.beta.")
    ],
    values: Annotated[list[str], typer.Argument(metavar="VALUES", help="A list, 1,2,3kg, or FIRST:LAST:COUNT.")],
    out: Out = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    store: StoreFile = None,
    resume: Resume = False,
    vehicles: Vehicles = None,
) -> None:
    """Design again at each value of an input, a scatter or a target."""
    from uav_mdo.study import sweep_values

    for option in (value for value in values if value.startswith("--")):
        raise InputError(f"there is no option {option}; {nearest_hint(option, _OPTIONS)}")
    try:
        amounts = sweep_values(values)
    except InputError as error:
        raise InputError(f"sweep {name}: {error}") from None
    job = Job(study, out, assignments, workers, scheduler, store, resume)
    with job.started("-sweep") as (plan, progress, scale, folder):
        from uav_mdo.study import run_crossover, run_sweep

        if vehicles is None:
            results = run_sweep(plan, name, amounts, progress, scale)
        else:
            results = run_crossover(plan, name, amounts, progress, scale, vehicles)
    finish(results, folder, as_json)


@app.command()
def compare(
    study: Study,
    out: Out = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    store: StoreFile = None,
    resume: Resume = False,
    vehicles: Vehicles = None,
) -> None:
    """Size a study for each rotor layout or kind of vehicle, and rank them."""
    job = Job(study, out, assignments, workers, scheduler, store, resume)
    with job.started("-compare") as (plan, progress, scale, folder):
        from uav_mdo.study import run_comparison

        results = run_comparison(plan, progress, scale, vehicles)
    finish(results, folder, as_json)


@app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="SHIPPED_NAME", help=f"One of: {_SHIPPED}.")],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="The new file.  [default: NAME.yml]")] = None,
) -> None:
    """Copy a shipped study to a file of your own."""
    shipped = shipped_studies()
    if name not in shipped:
        raise InputError(f"there is no shipped study '{name}'; {nearest_hint(name, shipped)}")
    file = file or Path(shipped[name].name)
    try:
        file = file / shipped[name].name if file.is_dir() else file
        if file.exists():
            raise InputError(f"{file} exists, and is left as it is: give another file name")
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("xb") as copy:
            copy.write(shipped[name].read_bytes())
    except OSError as error:
        raise InputError(f"{file} cannot be written ({error.strerror}): give another file name") from None
    typer.echo(printable(f"Wrote {file}. Edit it, then give it to `uav-mdo run`."))


@app.command()
def check(study: Study, assignments: Assignments = None) -> None:
    """Check a study against its model, without running it."""
    from uav_mdo.cli._session import session
    from uav_mdo.cli._summary import show_plan

    with session(study, assignments) as (plan, _):
        from uav_mdo.study import build_problem

        build_problem(plan)
    show_plan(plan)


@app.command()
def variables(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A study, uav_mdo.QuadrotorSizing or my_file.py:MyGroup.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the list as JSON.")] = False,
) -> None:
    """List a model's inputs and outputs, units and defaults."""
    from uav_mdo.cli._session import contained
    from uav_mdo.cli._summary import show_variables
    from uav_mdo.study import list_variables

    with contained():
        listed = list_variables(model)
    if as_json:
        typer.echo(json.dumps(listed, indent=1))
    else:
        show_variables(listed)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study file, for editors."""
    from uav_mdo.study import json_schema

    typer.echo(json.dumps(json_schema(), indent=1))


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that holds results.json.")]) -> None:
    """Draw report.html again from stored results."""
    from uav_mdo.report import render_report
    from uav_mdo.results import redraw_report

    typer.echo(printable(f"Wrote {redraw_report(folder, render_report)}"))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    if arguments is None:  # the process is ours, and importing makes many objects but little garbage
        gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a title need not fit the terminal's encoding
            stream.reconfigure(errors="backslashreplace")
    try:
        with guarded_output():
            app(arguments, prog_name="uav-mdo")
    except InputError as error:
        typer.echo(f"error: {printable(error)}", err=True)
        return BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
