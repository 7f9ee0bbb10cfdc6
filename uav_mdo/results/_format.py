"""Format 1 of results.json. A key may be added, with a default; none may be removed or change its meaning."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from typing_extensions import TypeAliasType

Number = float | None  # null stands for a number that is not finite
Value = TypeAliasType("Value", "float | list[Value] | None")
Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]
Status = Literal["optimal", "completed", "infeasible", "not_converged", "unverified"]
SUCCESSES = ("optimal", "completed")


class Entry(BaseModel):
    """Keys that this version does not know are kept, so a newer file passes through whole."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)


class Quantity(Entry):
    value: Value
    units: str | None = None


class Objective(Entry):
    name: str
    value: Number
    units: str | None = None
    sense: Literal["minimize", "maximize"] = "minimize"


class DesignVariable(Quantity):
    lower: Value = None
    upper: Value = None
    at_bound: Literal["lower", "upper"] | None = None


class Constraint(Quantity):
    lower: Value = None
    upper: Value = None
    equals: Value = None
    met: bool


class Samples(Entry):
    x: list[Number]
    y: list[Number] | None = None
    g: list[Number]


class LimitState(Entry):
    """The margin g, safe when >= 0, over the one or two most important inputs; the others are at the design point.

    `x`, `y` and `g` have one shape, rows by columns. With a single input there is one row and no `y`.
    `samples` are draws of all the random inputs, so with more than two their own `g` tells which failed.
    """

    inputs: list[str]
    units: list[str | None]
    x: list[list[Number]]
    y: list[list[Number]] | None = None
    g: list[list[Number]]
    design_point: list[Number]
    median: list[Number]
    samples: Samples
    calls: int


class LimitResult(Entry):
    condition: str = ""
    target_pf: Number = None
    target_beta: Number = None
    pf: Number
    beta: Number
    target_pf_per_hour: Number = None
    pf_per_hour: Number = None
    interval: Pair | None = None
    cov: Number = None
    method: str = "form"
    converged: bool = True
    reason: str = ""
    calls: int = 0
    failed_runs: int = 0
    form_beta: Number = None
    active: bool | None = None
    design_point: dict[str, Quantity] = {}
    importance: dict[str, Value] = {}
    worst_case: dict[str, Quantity] = {}
    sorm: dict[str, Number] = {}
    entries: list["LimitResult"] = []
    limit_state: LimitState | None = None


class MassBand(Entry):
    """The take-off mass with its 90 % band. With no `high`, the mass loop may not close.

    The `basis` is "as built" if the battery is kept, or "sized again" if the errors go round the mass loop.
    """

    mass: Number
    low: Number = None
    high: Number = None
    log_std: Number = None
    growth: Number = None
    basis: str = ""


class Deterministic(Entry):
    objective: Number
    design: dict[str, Quantity] = {}
    mass_breakdown: dict[str, Quantity] = {}
    mass_band: MassBand | None = None
    betas: dict[str, Number] = {}
    margins: dict[str, Number] = {}
    short_of_target: list[str] = []


class Cycle(Entry):
    cycle: int
    objective: Number
    design: dict[str, Value] = {}
    betas: dict[str, Number] = {}
    margins: dict[str, Number] = {}
    short_of_target: list[str] = []
    feasible: bool = True
    calls: int = 0


class ScatterPrice(Entry):
    value: Value
    measure: Literal["cov", "std"]
    per_units: str | None = None


class MoreTests(Entry):
    """The objective's `change` with this many measurements in all; with no number, if the fit were exact."""

    sample_size: int | None
    change: Number


class Prices(Entry):
    beta: dict[str, Number] = {}
    scatter: dict[str, ScatterPrice] = {}
    tests: dict[str, list[MoreTests]] = {}


class Fit(Entry):
    file: str
    column: str
    sample_size: int
    law: str
    bic: dict[str, Number]
    ks_distance: Number = None
    units: str | None = None


class RandomInput(Entry):
    law: str
    mean: Value = None
    std: Value = None
    lower: Value = None
    upper: Value = None
    units: str | None = None
    fit: Fit | None = None
    mode: Value = None
    truncated: bool = False
    predictive: bool = False


class Correlation(Entry):
    inputs: Annotated[list[str], Field(min_length=2, max_length=2)]
    coefficient: float


class Analysis(Entry):
    """What every kind of analysis has. Its own keys are in `result`; `assess` and `pf_bounds` fill `limits`."""

    kind: str
    title: str
    converged: bool = True
    reason: str = ""
    calls: int = 0
    limits: dict[str, LimitResult] = {}
    failed_runs: int = 0
    notes: list[str] = []
    concern: str = ""
    random: dict[str, RandomInput] = {}
    result: dict[str, Any] | None = None


class SweepPoint(Entry):
    value: Number
    status: Status
    message: str = ""
    objective: Number = None
    deterministic_objective: Number = None
    mass_band: MassBand | None = None
    design: dict[str, Quantity] = {}
    limits: dict[str, LimitResult] = {}
    calls: int = 0


class Sweep(Entry):
    name: str
    quantity: Literal["input", "mean", "cov", "std", "pf", "beta", "pf_per_hour"]
    units: str | None = None
    points: list[SweepPoint]


class Figure(Entry):
    """`low` and `high` are the ends of its band. It is in `units`, which are SI, and reads best in `shown_in`."""

    name: str
    label: str
    value: Number
    low: Number = None
    high: Number = None
    units: str | None = None
    shown_in: str | None = None
    remark: str = ""


class Risk(Entry):
    """Per flight. `flight_pf` is what would remain if the model had no error."""

    name: str
    label: str
    pf: Number
    interval: Pair | None = None
    target_pf: Number = None
    flight_pf: Number = None
    remark: str = ""


class WorthOfTest(Entry):
    label: str
    mass: Number
    change: Number


class Unknown(Entry):
    name: str
    label: str
    kind: Literal["design", "flight", "assumed"]
    std: Number = None
    units: str | None = None
    evidence: str = ""


class PowerCurve(Entry):
    speed: list[Number]
    power: list[Number]
    low: list[Number]
    high: list[Number]


class PayloadRange(Entry):
    """`payload` is the mass added to that of the study."""

    payload: list[Number]
    range: list[Number]
    low: list[Number]
    high: list[Number]
    hover_time: list[Number] = []


class Purchase(Entry):
    part: str
    count: int
    text: str
    ratings: dict[str, Quantity] = {}


class Briefing(Entry):
    """What a study in the short form, `size` or `fly`, tells a designer."""

    task: Literal["size", "fly"]
    vehicle: str
    confidence: float = 0.9
    figures: list[Figure] = []
    risks: list[Risk] = []
    tests: list[WorthOfTest] = []
    uncertainty: list[Unknown] = []
    power_curve: PowerCurve | None = None
    payload_range: PayloadRange | None = None
    would_close: list[Figure] = []
    shopping: list[Purchase] = []
    notes: list[str] = []


class Part(Entry):
    """`mass` (kg) and `price` are those of one. A part with no `name` is from no catalogue, and has only `needs`."""

    kind: str
    quantity: int
    in_series: int = 1
    name: str | None = None
    file: str | None = None
    line: int | None = None
    mass: float
    price: Number = None
    figures: dict[str, Quantity] = {}
    needs: dict[str, Quantity] = {}


class Choice(Entry):
    mass: float
    price: Number = None
    span: float
    hover_throttle: Number = None
    items: list[Part]
    limits: dict[str, LimitResult] = {}
    lacks: list[str] = []


class Parts(Entry):
    """`choices` are best first, and `outputs` those of the best. If there are none, each of `lacking` would do."""

    minimize: Literal["mass", "price"]
    currency: str = ""
    combinations: int
    complete: bool = True
    choices: list[Choice] = []
    lacking: list[Choice] = []
    notes: list[str] = []
    mass_breakdown: dict[str, Quantity] = {}
    outputs: dict[str, Quantity] = {}


class Results(Entry):
    format: Literal[1]
    kind: str = "design"
    title: str = ""
    status: Status
    message: str = ""
    warnings: list[str] = []
    objective: Objective | None = None
    design: dict[str, DesignVariable] = {}
    limits: dict[str, LimitResult] = {}
    constraints: dict[str, Constraint] = {}
    mass_breakdown: dict[str, Quantity] = {}
    deterministic: Deterministic | None = None
    prices: Prices = Prices()
    history: list[Cycle] = []
    cycles: int = 0
    calls: int = 0
    analyses: list[Analysis] = []
    sweep: Sweep | None = None
    parts: Parts | None = None
    layout: dict[str, Any] | None = None
    ranking: list[dict[str, Any]] | None = None
    crossover: dict[str, Any] | None = None
    briefing: Briefing | None = None
    vehicle: dict[str, Any] | None = None
    labels: dict[str, str] = {}
    random: dict[str, RandomInput] = {}
    correlation: list[Correlation] = []
    inputs: dict[str, Quantity] = {}
    outputs: dict[str, Quantity] = {}
    study: dict[str, Any] | None = None
    seed: int | None = None
    verify: str | None = None
    versions: dict[str, str] = {}


def complete_results(data: Mapping[str, Any]) -> dict[str, Any]:
    """`data` as strict JSON values, checked against the format, with every key that it lacks at its default."""
    return Results.model_validate(json_ready(data)).model_dump(mode="json")


def json_ready(data: Any) -> Any:
    """`data` with arrays and tuples as lists, and None for numbers that are not finite."""
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, str):  # a lone surrogate, as from a badly encoded argument, has no UTF-8 form
        return data.encode(errors="backslashreplace").decode()
    if isinstance(data, Mapping):
        return {json_ready(str(key)): json_ready(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [json_ready(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


LARGEST_ARRAY = 1000
