"""`screening`: the inputs that matter, and those that act together."""

from typing import Literal

import numpy as np
from pydantic import Field

from uav_mdo.analyses import screen
from uav_mdo.study.analyses.shared._fitting import Reducing
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Share


class Screening(Reducing):
    kind: Literal["screening"]
    threshold: Share = Field(0.01, description="The share of the largest term under which one counts as zero.")


def _analyse(settings: Screening, request: Request) -> Entry:
    options = {**settings.given("samples threshold"), "seed": request.seed, **request.session}
    found = screen(request.model, request.random, settings.outputs(request), **options)
    group_of = {name: number for number, group in enumerate(found.groups, 1) for name in group}
    names, terms = found.names, found.second_order
    effects = [
        {"input": name, "group": group_of.get(name), "linear": found.linear[k], "square": terms[k, k]}
        for k, name in enumerate(names)
    ]
    pairs = [
        {"first": names[i], "second": names[j], "coefficient": terms[i, j]} for i, j in np.argwhere(np.triu(terms, 1))
    ]
    result = fields_of(found, "outputs r2 dropped groups")
    return {**outcome(found), "result": {**result, "effects": effects, "interactions": pairs}}


KIND = Kind(Screening, _analyse)
