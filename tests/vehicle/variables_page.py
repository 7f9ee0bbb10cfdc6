"""Writes docs/reference/variables.md from the declarations: python -m tests.vehicle.variables_page"""

from pathlib import Path

import openmdao.api as om

import uav_mdo as um
from uav_mdo.vehicle.variables._declaration import declared_variables

PAGE = Path(__file__).parents[2] / "docs/reference/variables.md"
INTRODUCTION = """# Variables

Use this page to look up the name, units and default of anything that you want to set, optimise or make random in a
vehicle. The shell lists the same for any model or study:

```sh
uav-mdo variables uav_mdo.QuadrotorSizing
uav-mdo run quadrotor --set data:battery:specific_energy=180    # a bare number is in the units listed here
```

- Each vehicle has a *sizing* group, which works out its parts, and a *flight* group, which flies it and gives its
  margins. A flight group repeats some outputs of its sizing group under `data:flight:`.
- The valid range is what is physically possible. A sizing group raises `InputError` outside it. A flight group takes
  any value, since a random draw may fall anywhere.
- The tables are those of the default options. The options `legs`, `layout` and `variant` decide which variables
  of legs, regimes and constraints exist.
- A group can compute many cases at once. Each variable then has one entry for each of the group's `num_nodes`.

`python -m tests.vehicle.variables_page` writes this page from the declarations.
"""


def variables_of(group):
    """The inputs that nothing in the group computes, and its outputs."""
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("group", group)
    problem.setup()
    outputs = {meta["prom_name"] for meta in group.get_io_metadata("output").values()}
    variables = sorted(declared_variables(group).values(), key=lambda variable: variable.name)
    return [v for v in variables if v.name not in outputs], [v for v in variables if v.name in outputs]


def table(title, variables, *, inputs):
    rows = [["name", "units", *(["default", "valid"] if inputs else []), "meaning"]]
    rows.append(["---"] * len(rows[0]))
    for v in variables:
        numbers = [f"{v.default:.6g}", v.valid_range] if inputs else []
        rows.append([f"`{v.name}`", f"`{v.units}`" if v.units else "", *numbers, v.description])
    return f"\n### {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def fleet_tables():
    """What the fleet calibration adds or changes; each variable stands in the first table that has it."""
    reference = [*variables_of(um.MultirotorSizing()), *variables_of(um.MultirotorFlight())]
    groups = {
        "`MultirotorSizing`": um.MultirotorSizing(calibration="fleet"),
        "`MultirotorFlight`": um.MultirotorFlight(calibration="fleet"),
        "`MultirotorPerformance`": um.MultirotorPerformance(),
    }
    listed = {(True, v) for v in reference[0]} | {(False, v) for v in (*reference[1], *reference[3])}
    text = '\n## Multirotor with `calibration="fleet"`\n\nThese add to the tables above, and overrule them.\n'
    for title, group in groups.items():
        for is_input, variables in zip((True, False), variables_of(group), strict=True):
            sized = {v.name for is_listed_input, v in listed if not is_listed_input and "Flight" in title and is_input}
            new = [v for v in variables if (is_input, v) not in listed and v.name not in sized]
            new = [v for v in new if not v.name.startswith("data:flight:")]
            listed |= {(is_input, v) for v in new}
            text += table(f"Further {'inputs' if is_input else 'outputs'} of {title}", new, inputs=is_input)
    return text


def page():
    text = INTRODUCTION
    for vehicle in ("Quadrotor", "Multirotor", "FixedWing", "LiftCruise"):
        inputs, outputs = variables_of(getattr(um, f"{vehicle}Sizing")())
        flight_inputs, flight_outputs = variables_of(getattr(um, f"{vehicle}Flight")())
        margins = [v for v in flight_outputs if not v.name.startswith("data:flight:")]
        text += f"\n## {vehicle}\n"
        text += table(f"Inputs of `{vehicle}Sizing`", inputs, inputs=True)
        text += table(f"Outputs of `{vehicle}Sizing`", outputs, inputs=False)
        text += table(f"Inputs of `{vehicle}Flight`, any of which can be random", flight_inputs, inputs=True)
        text += table(f"Margins of `{vehicle}Flight`", margins, inputs=False)
        text += fleet_tables() if vehicle == "Multirotor" else ""
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
