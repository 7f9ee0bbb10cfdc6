"""`qmu`: each margin against its uncertainty."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from uav_mdo.analyses import qmu
from uav_mdo.evaluation import si_units, to_si
from uav_mdo.study.analyses.shared._estimating import OfLimits
from uav_mdo.study.analyses.shared._fitting import Propagating
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request, own_limit, within
from uav_mdo.study.planning._random import plan_law
from uav_mdo.study.schema._analysis import Share
from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.study.schema._section import Amount, Indices, Number, Section, Units, validated
from uav_mdo.uncertainty import Limit

_BOUND = "An amount, another output's name, or a law or interval written as under 'random'."


class Gate(Section):
    lower: Amount = Field(None, description=_BOUND)
    upper: Amount = Field(None, description=_BOUND)
    output: str | None = Field(None, description="By default the gate's own name.")
    units: Units | None = None
    indices: Indices | None = None


class Qmu(Propagating, OfLimits):
    kind: Literal["qmu"]
    gates: dict[str, Gate] = Field({}, description="Limits of this analysis alone, whose bounds may be uncertain.")
    confidence: Share = 0.95
    ratio: Number = Field(1.0, description="The confidence ratio that every gate should reach.")

    def heading(self) -> str:
        return "Margins against uncertainties (QMU)"


def _gate_limit(request: Request, name: str, gate: Gate) -> Limit:
    written = gate.model_dump(exclude_none=True)
    laws: dict[str, Any] = {}
    output = request.variable(gate.output or name, "gates", name)
    for side in ("lower", "upper"):
        if isinstance(bound := written.get(side), dict) and "value" not in bound:
            source = within(request.source, "gates", name, side, skipped=2)
            data = {**({"units": gate.units} if gate.units else {}), **bound}
            planned = plan_law(source, validated(RandomInput, data, source, ("random", name)), output)
            request.notes.extend(planned.warnings)
            laws[side], written[side] = planned.law, output.name  # a name stands in while the other keys are read
    return replace(own_limit(request, name, written, "gates", name), **laws)


def _analyse(settings: Qmu, request: Request) -> Entry:
    limits = list(settings.chosen(request).values()) if settings.limits or not settings.gates else []
    limits += [_gate_limit(request, name, gate) for name, gate in settings.gates.items()]
    found = qmu(request.model, request.random, limits, settings.confidence, **settings.propagation(request))
    gates = []
    for gate in sorted(found.gates, key=lambda gate: (gate.ratio, gate.margin)):
        row = {
            "gate": gate.name,
            **fields_of(gate, "limit side entry ratio"),
            "met": bool(gate.ratio >= settings.ratio),
        }
        row |= {key: to_si(getattr(gate, key), gate.units, difference=True) for key in ("margin", "uncertainty")}
        row["units"] = si_units(gate.units)
        for part in ("metric", "bound"):
            box = to_si(getattr(gate, f"{part}_quantiles"), gate.units)
            row[part] = {"representation": getattr(gate, f"{part}_representation"), "low": box[0, 0], "high": box[1, 2]}
        gates.append({**row, "worst_case": request.quantities(gate.worst_case)})
    result = fields_of(found, "ratio confidence method degree validation_error")
    result |= {"required_ratio": settings.ratio, "governing": found.governing.name, "gates": gates}
    short = f"the confidence ratio of '{found.governing.name}' is {found.ratio:.3g}, below {settings.ratio:g}"
    return {**outcome(found), "concern": "" if gates[0]["met"] or not found.converged else short, "result": result}


KIND = Kind(Qmu, _analyse)
