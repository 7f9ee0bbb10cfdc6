"""`size` and `fly`. Each writes its flags as a study in the short form, and runs that as `run` would."""

from pathlib import Path
from typing import Annotated, Any

import typer

from uav_mdo.cli._job import AsJson, Assignments, Job, Out, finish
from uav_mdo.files import printable

_NOT_IN_THE_STUDY = ("out", "assignments", "as_json", "save", "lightest")


def _flag(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words, show_default=False)


Vehicle = Annotated[str | None, _flag("KIND", "multirotor, lift_cruise or fixed_wing.  [default: multirotor]")]
Layout = Annotated[str | None, _flag("NAME", "quad, hexa, octo, coaxial_quad, coaxial_hexa, ...  [default: quad]")]
Range = Annotated[str | None, typer.Option("--range", metavar="15km", help="The mission's distance, out and back.")]
Hover = Annotated[str | None, _flag("2min", "The mission's time in hover, on top of its range.")]
Speed = Annotated[str | None, _flag("12m/s", "The airspeed in cruise.  [default: the best]")]
Reserve = Annotated[str | None, _flag("20%", "The charge left on landing; a data sheet's is 0.  [default: 20%]")]
Health = Annotated[str | None, _flag("80%", "The pack's capacity over that when new.  [default: 100%]")]
Cells = Annotated[str | None, _flag("6", "The cells in series.  [default: usual for the power]")]
PayloadPower = Annotated[str | None, _flag("15W", "The electrical power that the payload draws.")]
Altitude = Annotated[str | None, _flag("1500m", "The height above sea level.  [default: 0]")]
Temperature = Annotated[str | None, _flag("5degC", "That of the air.  [default: 15degC, at any altitude]")]
Wind = Annotated[str | None, _flag("5m/s", "The mean headwind, all the way.  [default: 0]")]
Save = Annotated[Path | None, _flag("FILE", "Keep the study in a new file, which `run` repeats.")]


def size(
    payload: Annotated[str, _flag("2kg", "The mass to carry; it may be 0.")],
    distance: Range = None,
    hover: Hover = None,
    layout: Layout = None,
    failures: Annotated[int | None, _flag("N", "The rotors that may fail together.  [default: 0]")] = None,
    reserve: Reserve = None,
    pf: Annotated[str | None, _flag("0.05", "The chance of an early landing allowed.  [default: 0.05]")] = None,
    deterministic: Annotated[
        bool | None, typer.Option("--deterministic", help="Leave no margin for what is uncertain.")
    ] = None,
    max_span: Annotated[str | None, _flag("1.2m", "The greatest span, over the propeller tips or of the wing.")] = None,
    propeller: Annotated[str | None, _flag("18in", "A diameter to keep; with its pitch, 18x6in.")] = None,
    parts: Annotated[str | None, _flag("PATH", "A folder or workbook of catalogues to choose parts from.")] = None,
    lightest: Annotated[bool, typer.Option("--lightest", help="Choose the parts by mass, not by price.")] = False,
    speed: Speed = None,
    cells: Cells = None,
    health: Health = None,
    payload_power: PayloadPower = None,
    altitude: Altitude = None,
    temperature: Temperature = None,
    wind: Wind = None,
    vehicle: Vehicle = None,
    save: Save = None,
    out: Out = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Size a reliable vehicle for a mission, and say what to buy."""
    if lightest and parts is None:
        raise typer.BadParameter("it chooses among real parts: give --parts too", param_hint="--lightest")
    _run("size", locals())


def fly(
    mass: Annotated[str, _flag("0.895kg", "All that flies, with battery and payload.")],
    battery: Annotated[str, _flag("77Wh", "The energy on the label, or a charge like '5000mAh 4S'.")],
    propeller: Annotated[str | None, _flag("9.4in", "The diameter; with the pitch, 9.4x5in.")] = None,
    layout: Layout = None,
    wing_span: Annotated[str | None, _flag("2.35m", "For a winged vehicle.")] = None,
    wing_area: Annotated[str | None, _flag("0.9", "In square metres.  [default: of an aspect ratio of 8.6]")] = None,
    reserve: Reserve = None,
    speed: Speed = None,
    distance: Range = None,
    hover: Hover = None,
    payload: Annotated[str | None, _flag("0.2kg", "The part of the mass that could be taken off.")] = None,
    measured_hover: Annotated[str | None, _flag("30min", "A hover time measured in this air, to this reserve.")] = None,
    measured_mass: Annotated[str | None, _flag("0.9kg", "The mass in that test.  [default: --mass]")] = None,
    kv: Annotated[str | None, _flag("920", "The real motor's rpm per volt. It needs the cells.")] = None,
    resistance: Annotated[str | None, _flag("80mohm", "The real motor's.")] = None,
    no_load_current: Annotated[str | None, _flag("0.5A", "The real motor's.")] = None,
    cells: Cells = None,
    health: Health = None,
    payload_power: PayloadPower = None,
    altitude: Altitude = None,
    temperature: Temperature = None,
    wind: Wind = None,
    vehicle: Vehicle = None,
    save: Save = None,
    out: Out = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Predict an existing vehicle's time and range from its data sheet."""
    _run("fly", locals())


def _run(task: str, arguments: dict[str, Any]) -> None:
    from uav_mdo.study import source_of_flags

    flags = {"range" if key == "distance" else key: arguments[key] for key in arguments if key not in _NOT_IN_THE_STUDY}
    save, catalogue = arguments["save"], flags.get("parts")
    if catalogue is not None:  # a saved study finds its files from its own folder
        is_elsewhere = save is not None and save.parent.resolve() != Path.cwd().resolve()
        catalogue = str(Path(catalogue).absolute()) if is_elsewhere else catalogue
        flags["parts"] = {"catalogue": catalogue, "minimize": "mass"} if arguments["lightest"] else catalogue
    source = source_of_flags(task, flags)
    with Job(source, arguments["out"], arguments["assignments"]).started() as (plan, progress, _, folder):
        from uav_mdo.study import expanded, run_plan, study_text

        if save is not None:
            _save(save, study_text(source.data, expanded(source).data, plan.source.data))
            progress.note(f"Wrote {printable(save)}")
        results = run_plan(plan, progress)
    finish(results, folder, arguments["as_json"])


def _save(file: Path, text: str) -> None:
    """A file that holds anything else is the user's, and is never replaced."""
    from uav_mdo.study import LocatedError

    content = text.encode(errors="backslashreplace")
    try:
        if file.exists() and not (file.is_file() and file.read_bytes() == content):
            raise LocatedError(f"--save: {file} exists, and is left as it is: give another file name")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    except OSError as error:
        raise LocatedError(f"--save: {file} cannot be written ({error.strerror}): give another file name") from None
