import numpy as np
import pytest

from problems import costly_plate, costly_truss
from uav_mdo._errors import InputError
from uav_mdo.analyses._session import evaluating
from uav_mdo.reliability._costly_results import VarianceSplit
from uav_mdo.reliability._events import combined
from uav_mdo.reliability._margins import Event
from uav_mdo.reliability.sampling._pairs import Sample, compare_pairs
from uav_mdo.reliability.search._most_probable_point import find_design_point

ONE = Event((0,))


@pytest.mark.parametrize("event", [ONE, Event((0, 1)), Event((0, Event((1, 2), "all")))])
def test_the_sums_equal_those_of_the_whole_table(event):
    rng = np.random.default_rng(0)
    r, s = rng.integers(3, 12, (70, 3)).astype(float), rng.integers(0, 7, (40, 3)).astype(float)  # with ties
    r[5], s[7] = np.nan, np.nan
    a, b = rng.random(70), rng.random(40)
    table = np.outer(a, b) * ~(combined(event, (r[:, None] - s).reshape(-1, 3)) >= 0).reshape(70, 40)
    split = compare_pairs(Sample(r, a), Sample(s, b), event)
    response, capacity = table.mean(axis=0).var(), table.mean(axis=1).var()
    expected = [table.mean(), response, capacity, table.var() - response - capacity]
    assert [split.pf, split.response, split.capacity, split.interaction] == pytest.approx(expected)


def test_a_plan_reaches_its_cov_at_the_least_cost():
    parts = (2e-3, 1.4e-6, 4.3e-7, 1.7e-5)
    split = VarianceSplit(*parts, 100, 100)
    n, m = split.plan(0.01, cost_ratio=50)
    assert VarianceSplit(*parts, n, m).cov == pytest.approx(0.01, rel=1e-3)
    assert all(50 * n + m < np.dot([50, 1], split.plan(0.01, ratio=ratio)) for ratio in (1, 2, 10, 100))
    with pytest.raises(InputError, match="ratio"):
        split.plan(ratio=0)
    with pytest.raises(InputError, match="no pair failed"):
        VarianceSplit(0, 0, 0, 0, 100, 100).plan()


def shifted_sides(build, random, limit, capacity, count):
    """Both sides drawn round the design point, as Capasso (2023) does."""
    with evaluating(build, random, [limit]) as evaluator:
        centre = find_design_point(evaluator, 0).u
        of_capacity = np.concatenate([np.full(v.indices.size, name in capacity) for name, v in evaluator.drawn.items()])
        rng, median, sides = np.random.default_rng(0), evaluator.value(0 * centre), []
        for entries in (of_capacity, ~of_capacity):
            u = entries * (centre + rng.standard_normal((count, len(centre))))
            sides.append((evaluator.values(u), np.exp(-u @ centre + centre[entries] @ centre[entries] / 2)))
    return Sample(*sides[0]), Sample(median - sides[1][0], sides[1][1])


PLATE = (costly_plate.build, costly_plate.RANDOM)
TRUSS = (costly_truss.build, costly_truss.random_inputs(), costly_truss.LIMIT, ["clearance"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "pf", "response", "phi1", "sizes"),
    [
        ((*PLATE, *costly_plate.SPLITS["pressure in the response"]), 6.24e-3, 5.31e-5, 1.12e-4, [548, 545, 545]),
        ((*PLATE, *costly_plate.SPLITS["pressure in the capacity"]), 6.24e-3, 4.41e-6, 9.94e-5, [180, 60, 47]),
        (TRUSS, 1.98e-3, 1.41e-6, 1.86e-5, [198, 151, 146]),
    ],
)
def test_the_variance_split_and_plans_of_the_reference_cases(case, pf, response, phi1, sizes):
    count = 30_000
    capacities, responses = shifted_sides(*case, count)
    split = compare_pairs(capacities, responses, ONE)
    assert split.pf == pytest.approx(pf, rel=3 * split.cov + 0.01)
    assert (split.response, split.response + split.interaction) == pytest.approx((response, phi1), rel=0.1)
    assert [split.plan(ratio=ratio)[0] for ratio in (1, 10, 100)] == pytest.approx(sizes, rel=0.15)

    rng, repeats = np.random.default_rng(1), []
    for _ in range(2000):
        rows = rng.integers(count, size=(2, 1000))
        pair = (
            Sample(side.values[at], side.weights[at]) for side, at in zip((capacities, responses), rows, strict=True)
        )
        repeats.append(compare_pairs(*pair, ONE))
    predicted = np.sqrt(np.mean([(repeat.cov * repeat.pf) ** 2 for repeat in repeats]))
    assert predicted == pytest.approx(np.std([repeat.pf for repeat in repeats]), rel=0.05)
