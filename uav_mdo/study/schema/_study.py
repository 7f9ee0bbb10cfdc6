"""Format 1 of the study file. A key may be added; none may be removed or change its meaning."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from uav_mdo.study.schema._laws import BARE_UNITS, RandomInput
from uav_mdo.study.schema._parts import Parts
from uav_mdo.study.schema._section import Amount, Count, Indices, Number, Section, Seed, Units, validated
from uav_mdo.study.schema._short import Fly, Size
from uav_mdo.study.schema._source import Source

DRIVER_SETTINGS = (
    "seed",
    "verify",
    "verify_method",
    "verify_cov",
    "verify_confidence",
    "capacity",
    "verify_max_calls",
    "max_cycles",
    "noise",
    "difference_step",
    "tolerance",
)


def _pair_and_coefficient(row: Any) -> Any:
    if not isinstance(row, list) or len(row) != 3:
        raise ValueError("give two random inputs and their coefficient, like [a, b, 0.5]")
    return tuple(row)


class DesignVariable(Section):
    lower: Amount = None
    upper: Amount = None
    start: Amount = Field(None, description="Where the search starts; by default the input's value.")
    units: Units | None = Field(None, description=BARE_UNITS)


class Constraint(Section):
    lower: Amount = None
    upper: Amount = None
    equals: Amount = None
    units: Units | None = Field(None, description=BARE_UNITS)
    indices: Indices | None = Field(None, description="The entries of the flattened array that are constrained.")


class Limit(Section):
    lower: Amount = Field(None, description="An amount, or the name of another output.")
    pf: Number | None = Field(None, description="The probability of failure allowed per flight.")
    upper: Amount = Field(None, description="An amount, or the name of another output.")
    beta: Number | None = Field(None, description="The target as a reliability index.")
    pf_per_hour: Annotated[Number, Field(gt=0, lt=1)] | None = Field(None, description="The target per flight hour.")
    output: str | None = Field(None, description="By default the limit's own name.")
    units: Units | None = Field(None, description=BARE_UNITS)
    indices: Indices | None = Field(None, description="The entries of the flattened array that the limit applies to.")
    any_of: dict[str, "Limit"] | None = Field(None, description="Fails when any of these limits does.")
    all_of: dict[str, "Limit"] | None = Field(None, description="Fails when all of these do. For analyses only.")


Severity = Literal["catastrophic", "hazardous", "major", "minor"]


class Comparison(Section):
    layouts: list[Any] = Field(
        ["quad", "hexa", "octo", "coaxial_quad", "coaxial_hexa"],
        min_length=1,
        max_length=100,
        description="Names such as coaxial_quad, spin patterns such as PPNNPN, or mappings.",
    )
    energy_severity: Severity = Field("catastrophic", description="How grave it is to run out of energy in the air.")
    early_landing_severity: Severity = Field("major", description="How grave it is to land early, on the reserve.")
    vehicles: Annotated[list[Literal["multirotor", "lift_cruise", "fixed_wing"]], Field(min_length=1)] | None = Field(
        None, description="The kinds of vehicle to compare, on the study's mission and targets."
    )


_Names = Annotated[
    list[str],
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}),
]


class Study(Section):
    """A uav_mdo study."""

    model: str = Field(description="A class such as uav_mdo.QuadrotorSizing, or my_file.py:MyGroup, which is run.")
    format: Literal[1] = 1
    title: str = ""
    size: Size | None = Field(None, description="A mission, from which all other keys get their defaults.")
    fly: Fly | None = Field(None, description="An existing vehicle, from which all other keys get their defaults.")
    model_options: dict[str, Any] = Field({}, description="Keyword arguments of the model.")
    limit_model: str | None = Field(None, description="The group that alone sees the random draws.")
    limit_model_options: dict[str, Any] = Field({}, description="Keyword arguments of the limit model.")
    scope: _Names | None = Field(None, description="The model's subsystem, or several, that alone see the draws.")
    hold: _Names | None = Field(None, description="Outputs that keep their nominal values in every draw.")
    solve_for: dict[str, _Names] | None = Field(
        None, description="Design variables that are solved again in every draw, each with its equality constraints."
    )
    input_file: str | None = Field(None, description="A FAST-OAD XML file of inputs, relative to the study.")
    output_file: str | None = Field(None, description="The name of a FAST-OAD XML file to write with the results.")
    inputs: dict[str, Amount] = Field({})
    design: dict[str, DesignVariable] = Field({})
    minimize: str | None = None
    maximize: str | None = None
    optimize: bool | None = Field(None, description="False analyses the design as it is given.")
    constraints: dict[str, Constraint] = Field({}, description="These hold at nominal values.")
    random: dict[str, RandomInput] = Field({})
    correlation: list[
        Annotated[
            tuple[str, str, Number],
            BeforeValidator(_pair_and_coefficient),
            WithJsonSchema({"type": "array", "minItems": 3, "maxItems": 3}),
        ]
    ] = Field([], description="Rows of [input, input, Pearson coefficient].")
    limits: dict[str, Limit] = Field({})
    flight_time: str = Field("data:mission:flight_time", description="The variable that pf_per_hour is counted on.")
    compare: Comparison = Field(default_factory=Comparison.model_construct, description="For `uav-mdo compare`.")
    parts: Parts | None = Field(None, description="Catalogues to choose a multirotor's real parts from.")
    analyses: list[Any] = Field([], max_length=100)
    verify: Literal["correct", "check", "off"] = Field("correct", description="What sampling does about the design.")
    verify_method: str | None = Field(None, description="The sampler of the check: any of those of `assess`.")
    verify_cov: Annotated[Number, Field(gt=0, le=0.3)] | None = Field(None, description="The precision of the check.")
    verify_confidence: Annotated[Number, Field(ge=0.5, lt=1)] | None = Field(
        None, description="Makes each target a ceiling, which the upper bound of pf at this confidence must meet."
    )
    capacity: list[str] | None = Field(None, description="For 'separable' and 'active': the cheap random inputs.")
    seed: Seed = 0
    max_cycles: Count | None = None
    noise: Annotated[Number, Field(ge=0, le=0.01)] | None = Field(None, description="The outputs' relative noise.")
    difference_step: Annotated[Number, Field(ge=1e-8, le=1)] | None = Field(None, description="Of an input's scale.")
    tolerance: Annotated[Number, Field(ge=1e-6, le=0.1)] | None = Field(None, description="That of the optimum.")
    verify_max_calls: Count | None = Field(None, description="The model runs that the sampled check may take.")
    batch: bool = Field(True, description="False runs a model that has num_nodes one point at a time.")


def read_study(source: Source) -> Study:
    if source.data.get("format", 1) not in (1, None):
        raise source.error(("format",), "this version of uav_mdo reads format 1: write 'format: 1', or upgrade")
    # A section with nothing under it is an empty one.
    given = {key: value for key, value in source.data.items() if value is not None or key not in Study.model_fields}
    return validated(Study, given, source)
