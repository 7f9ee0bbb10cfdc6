"""`pbox`: bounds on an output's quantiles under distributions and intervals together."""

from typing import Literal

import numpy as np
from pydantic import Field

from uav_mdo.analyses import pbox
from uav_mdo.evaluation import si_units, to_si
from uav_mdo.study.analyses.shared._fitting import Propagating, entries_of
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Share


class PBox(Propagating):
    kind: Literal["pbox"]
    output: str
    levels: list[Share] | None = Field(None, min_length=1, max_length=200, description="Cumulative probabilities.")

    def heading(self) -> str:
        return f"P-box of {self.output}"


def _analyse(settings: PBox, request: Request) -> Entry:
    output = request.variable(settings.output, "output").name
    levels: Entry = {"levels": sorted(set(settings.levels))} if settings.levels else {}
    box = pbox(request.model, request.random, output, **levels, **settings.propagation(request))
    count, rows = len(box.levels), []
    for place, entry in entries_of(box.lower.size // count):
        for k, level in enumerate(box.levels):
            at = (k, *np.unravel_index(place, box.lower.shape[1:])) if box.lower.ndim > 1 else (k,)
            row = {"entry": entry, "level": level}
            row |= {side: to_si(getattr(box, side)[at], box.units) for side in ("lower", "upper")}
            row["units"] = si_units(box.units)
            for key in ("lower_at", "upper_at"):
                row[key] = request.quantities({name: values[at] for name, values in getattr(box, key).items()})
            rows.append(row)
    result = {**fields_of(box, "output method degree validation_error"), "units": si_units(box.units)}
    return {**outcome(box), "result": {**result, "quantiles": rows}}


KIND = Kind(PBox, _analyse)
