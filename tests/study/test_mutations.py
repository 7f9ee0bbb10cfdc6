"""Whatever is done to a valid study, the answer is a result or a refusal of one line."""

import json
import random
import re
from pathlib import Path

import pytest

from tests.cli.shell import BAR, uav_mdo, write_study
from uav_mdo.files._yaml import parse_yaml
from uav_mdo.study.schema._study import DesignVariable, Limit, RandomInput, Study

FULL = BAR.replace(
    "limits:", "  wind: {data: wind.csv, column: wind}\nlimits:\n  either: {any_of: {strength: {lower: 9 kN}}, pf: 0.1}"
) + (
    "format: 1\nseed: 2\nmax_cycles: 9\nscope: pull\nmodel_options: {bars: 1}\ncorrelation: [[load, wind, 0.2]]\n"
    "constraints: {mass: {upper: 9, units: kg, indices: [0]}}\n"
    "analyses: [{kind: assess, method: form, limits: [demand]}]\n"
)
WIND = "test,wind (kN)\n" + "".join(f"{number},{(number * 7) % 11 - 5.5}\n" for number in range(12))
VALUES = [
    *(
        None,
        True,
        0,
        -1,
        1,
        0.5,
        1e300,
        -1e300,
        1e-300,
        10**17,
        [],
        {},
        [[]],
        [1, 2],
        [1, [2]],
        {"value": 1},
        {"a": None},
    ),
    *(
        "",
        " ",
        "1e999",
        "2 kg",
        "5 %",
        "1,500",
        "3 degC",
        "mass",
        "load",
        "area",
        "pull.x",
        "\x00",
        "\ud800",
        "é" * 500,
        ".",
    ),
]
KEYS = sorted({key for section in (Study, DesignVariable, RandomInput, Limit) for key in section.model_fields})
KEYS += ["equals", "samples", "area", "mass", "wind"]
MARKS = [*"{}[]:,-#&*!|>'\"%@\\\t\n ?0", ": ", "\n  ", "<<: ", "\x00", "\xff", "e99"]


def containers(data):
    if isinstance(data, dict | list) and data:
        yield data
        for item in data.values() if isinstance(data, dict) else data:
            yield from containers(item)


def mutate_data(rng):
    data = parse_yaml(FULL, "study")[0]
    for _ in range(rng.randint(1, 2)):
        place = rng.choice(list(containers(data)))
        key = rng.choice(list(place)) if isinstance(place, dict) else rng.randrange(len(place))
        value, change = json.loads(json.dumps(rng.choice(VALUES))), rng.randrange(5)
        if change == 0:
            del place[key]
        elif change <= 2 and isinstance(place, dict):
            place[rng.choice(KEYS)] = value if change == 1 else place.pop(key)
        else:
            place[key] = value
    return json.dumps(data)


def mutate_text(text, rng):
    start = rng.choice([found.start() for found in re.finditer(r"\b|\n", text)])
    return text[:start] + rng.choice(MARKS) + text[start + rng.choice([0, 0, 1, 9]) :]


def status_after_mutation(seed):
    rng = random.Random(seed)
    study = write_study([mutate_data(rng), mutate_data(rng), mutate_text(FULL, rng), FULL][seed % 4])
    Path("wind.csv").write_text(mutate_text(WIND, rng) if seed % 4 == 3 else WIND, encoding="utf-8")
    outcome = uav_mdo("run", study, "--json")
    if outcome.status == 2:
        [error] = [line for line in outcome.err.splitlines() if not line.startswith("cycle ")]
        assert (error.startswith("error: "), outcome.out) == (True, ""), seed
    else:
        assert (outcome.status, outcome.json["status"] in ("optimal", "completed")) in ((0, True), (3, False)), seed
    return outcome.status


@pytest.mark.parametrize("seeds", [range(100), range(100, 500)], ids=["few", "many"])
@pytest.mark.slow
def test_a_mutated_study_gives_a_result_or_exit_2(seeds):
    assert {status_after_mutation(seed) for seed in seeds} >= {0, 2}
