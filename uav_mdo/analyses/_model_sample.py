"""A model's inputs and outputs on Sobol' points, with a name for each entry."""

from collections.abc import Mapping
from typing import Any

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._responses import Responses, reading
from uav_mdo.epistemic import sobol_points
from uav_mdo.evaluation import Evaluator
from uav_mdo.surrogates import is_constant, to_germ
from uav_mdo.uncertainty import Limit, whole_number


def output_readings(output: Any) -> list[Limit]:
    return [
        reading(name) for name in (dict.fromkeys(output) if isinstance(output, list | tuple) and output else [output])
    ]


def entry_names(sizes: Mapping[str, int]) -> tuple[str, ...]:
    return tuple(name if size == 1 else f"{name}[{k}]" for name, size in sizes.items() for k in range(size))


def input_names(evaluator: Evaluator) -> tuple[str, ...]:
    if not evaluator.random:
        raise InputError("random is empty; give at least one uncertain input")
    return entry_names({name: evaluator.drawn[name].indices.size for name in (*evaluator.laws, *evaluator.intervals)})


def sample_model(responses: Responses, count: int, seed: int) -> tuple[Floats, Floats]:
    """Physical inputs on Sobol' points, and the outputs there."""
    bounded = responses.space.bounded
    germs = to_germ(sobol_points(count, len(bounded), whole_number("seed", seed, 0)), bounded)
    values = responses.strict(germs)
    if is_constant(values).all():
        raise InputError(
            f"{', '.join(responses.evaluator.columns.events)} does not vary with the random inputs; check both"
        )
    return responses.space.physical(germs), values
