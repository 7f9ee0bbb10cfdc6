import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import uav_mdo as um
from tests.safety.oracles import health_of, least_thrust_to_weight, random_layout, wrench_matrix
from uav_mdo.safety import Layout, control_authority, fault_tolerance

LAYOUTS = [
    *map(Layout.from_data, ["hexa", "PPNNPN", "octo", "PPNNPPNN", "coaxial_quad", "coaxial_hexa"]),
    random_layout(0),
    random_layout(1, rotors=8),
]


@pytest.mark.parametrize(
    ("layout", "ample", "limited", "needed"),
    [
        ("quad", (1, 0, 0), (1, 0, 0), 1),
        ("hexa", (1, 0, 0), (1, 0, 0), 1),
        ("PPNNPN", (1, 4, 3), (1, 2, 1), 2.25),
        ("octo", (1, 8, 28), (1, 8, 8), math.sqrt(8)),
        ("PPNNPPNN", (1, 8, 24), (1, 8, 4), 2),
        ("coaxial_quad", (1, 8, 16), (1, 8, 4), 2),
        ("coaxial_hexa", (1, 12, 66), (1, 12, 66), 1.5),
    ],
)
def test_counts(layout, ample, limited, needed):
    tolerance = um.fault_tolerance(layout)
    assert tolerance.controllable == ample
    assert tolerance.warnings == ()
    assert len(tolerance.cases) == math.comb(tolerance.layout.rotors + 1, 2)
    assert fault_tolerance(layout, thrust_to_weight=1.6).controllable == limited
    assert tolerance.required_thrust_to_weight == pytest.approx(needed, rel=1e-12)
    for ratio in (needed * (1 + 1e-6), 1e12):
        assert fault_tolerance(layout, thrust_to_weight=ratio).controllable == ample
    if needed > 1:
        assert fault_tolerance(layout, thrust_to_weight=needed).controllable != ample


def test_the_twelve_uncontrollable_pairs_of_the_coaxial_quad():
    lost = [case for case in fault_tolerance(Layout.coaxial(4, spins="PNPNNPPN")).cases if not case.controllable]
    pairs = " ".join(f"{case.failed[0] + 1}-{case.failed[1] + 1}" for case in lost)
    assert pairs == "1-2 1-3 1-7 2-4 2-8 3-4 3-6 4-5 5-6 5-8 6-7 7-8"
    assert {(case.index, case.thrusts, case.sizing_factor) for case in lost} == {(0, None, None)}


@pytest.mark.parametrize(("arms", "pairs"), [(4, 24), (6, 60)])
def test_pairs_that_turn_the_same_way(arms, pairs):
    assert fault_tolerance(Layout.coaxial(arms, spins="PPNN" * (arms // 2))).controllable[2] == pairs


@pytest.mark.parametrize(
    ("layout", "factors"),
    [
        ("quad", [1, 1, 1, 1]),
        ("coaxial_quad", [2, 1.5, 2, 4 / 3]),
        ("coaxial_hexa", [13 / 7, 1.375, 1.5, 1.2]),
        ("octo", [2.82843, 1.5, 2.82843, 1.41421]),
        ("PPNNPPNN", [2.32038, 1.85355, 2, 1.54692]),
    ],
)
def test_sizing_factors(layout, factors):
    found = [
        fault_tolerance(layout, depth, allocation=allocation).sizing_factor
        for allocation in ("pseudo_inverse", "linear_programme")
        for depth in (2, 1)
    ]
    assert found == pytest.approx(factors, abs=5e-6)


def test_a_rotor_asked_to_pull_downwards_is_switched_off():
    tolerance = fault_tolerance("octo")
    case = next(case for case in tolerance.cases if case.failed == (0, 2))
    assert case.thrusts == pytest.approx([0, 2.8284, 0, 0.5858, 2, 0, 2, 0.5858], abs=5e-5)
    assert str(case) == "R1+R3 out: controllable, sizing factor 2.82843"
    assert tolerance.rotor_factors == pytest.approx([math.sqrt(8)] * 8)

    matrix = wrench_matrix(tolerance.layout)
    plain = [np.linalg.pinv(matrix * health_of(tolerance.layout, c.failed)) @ [8, 0, 0, 0] for c in tolerance.cases]
    assert sum(thrusts.min() < -1e-9 for thrusts in plain) == 8
    assert np.max(plain) == pytest.approx(2.41421, abs=5e-6)


@pytest.mark.parametrize("allocation", ["pseudo_inverse", "linear_programme"])
@pytest.mark.parametrize("layout", [Layout.planar("PPNNPN"), random_layout(1, rotors=8)], ids=str)
def test_thrusts_hold_the_hover(layout, allocation):
    tolerance = fault_tolerance(layout, 3, allocation=allocation)
    for case in (tolerance.sound, *(case for case in tolerance.cases if case.controllable)):
        assert wrench_matrix(layout) @ case.thrusts == pytest.approx([layout.rotors, 0, 0, 0], abs=1e-8)
        assert min(case.thrusts) >= 0
        assert not any(case.thrusts[rotor] for rotor in case.failed)


@settings(max_examples=60)
@given(st.sampled_from(LAYOUTS), st.floats(0, 7), st.booleans(), st.booleans(), st.floats(-3, 3), st.randoms())
def test_rotating_mirroring_scaling_and_renumbering_change_nothing(layout, angle, mirror, reverse, decades, random):
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    order = random.sample(range(layout.rotors), layout.rotors)
    positions = 10**decades * np.array(layout.positions) * [1, -1 if mirror else 1] @ turn
    moved = Layout(positions[order], np.array(layout.spins)[order] * (-1 if reverse else 1))
    before, after = fault_tolerance(layout, 3), fault_tolerance(moved, 3)
    assert after.controllable == before.controllable
    assert after.sizing_factor == pytest.approx(before.sizing_factor, rel=1e-9)


@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
@pytest.mark.slow
def test_the_index_turns_positive_at_the_linear_programmes_value(layout):
    tolerance = fault_tolerance(layout, allocation="linear_programme")
    assert tolerance.required_thrust_to_weight == pytest.approx(tolerance.sizing_factor, rel=1e-9)
    for case in (tolerance.sound, *(case for case in tolerance.cases if case.controllable)):
        assert case.sizing_factor == pytest.approx(least_thrust_to_weight(layout, case.failed), rel=1e-9)
        vehicle = {"weight": layout.rotors, "torque_ratio": 0.04, "health": health_of(layout, case.failed)}
        below, above = (
            control_authority(layout, max_thrust=case.sizing_factor * share, **vehicle) for share in (0.9999, 1.0001)
        )
        assert below.index < 0 < above.index


def test_any_depth():
    assert fault_tolerance("octo", 0).controllable == (1,)
    deepest = fault_tolerance("octo", 8)
    assert len(deepest.cases) == 255
    assert deepest.controllable[5:] == (0, 0, 0, 0)
    assert deepest.faults_tolerated == 2
    # Enough cases to be examined in several parts; a ring of 16 survives any triple failure.
    assert fault_tolerance("PN" * 8, 3).controllable == (1, 16, 120, 560)


def test_the_linear_programme_stands_in_where_the_pseudo_inverse_fails():
    layout = Layout([(-4, 5), (-5, 3), (1, -4), (1, 5), (-2, -5), (3, -4), (-3, 5)], "PNPNNPN")
    tolerance = fault_tolerance(layout, 1)
    (case,) = (case for case in tolerance.cases if case.allocation == "linear_programme")
    assert case.sizing_factor == pytest.approx(least_thrust_to_weight(layout, case.failed))
    assert tolerance.sizing_factor >= case.sizing_factor
    assert "pseudo-inverse cannot hold the hover in 1 case (R4 out)" in str(tolerance)


def test_a_lopsided_layout():
    nose_heavy = Layout([(1, 1), (-3, 1), (-3, -1), (1, -1)], "PNPN")  # by the lever rule the front pair lifts 3/4
    tolerance = fault_tolerance(nose_heavy)
    assert tolerance.sound.thrusts == pytest.approx([1.5, 0.5, 0.5, 1.5])
    assert tolerance.sizing_factor == pytest.approx(1.5)
    assert tolerance.rotor_factors == pytest.approx([1, 1, 1, 1])
    assert "share the weight unequally" in tolerance.warnings[0]

    weak = fault_tolerance(nose_heavy, thrust_to_weight=1.4)
    assert weak.controllable == (0, 0, 0)
    assert weak.sizing_factor == pytest.approx(1.5)
    assert "uncontrollable with every rotor sound" in weak.warnings[0]


def test_control_owed_to_rounded_positions_is_flagged():
    positions = [(1, 0), (0.5, 0.87), (-0.5, 0.866), (-1, 0.001), (-0.5, -0.866), (0.501, -0.866)]
    tolerance = fault_tolerance(Layout(positions, "PNPNPN"), 1)
    assert tolerance.controllable[1] > 0
    assert "less than 1% of the sound control authority" in tolerance.warnings[-1]


def test_prints_a_table_and_copies():
    tolerance = um.fault_tolerance(um.Layout.planar("PPNNPN"), max_failures=2)
    assert [line.split() for line in repr(tolerance).splitlines()[2:5]] == [
        ["0", "1", "1"],
        ["1", "6", "4"],
        ["2", "15", "3"],
    ]
    assert "sizing factor 2.25 (pseudo inverse, R1+R3 out)" in str(tolerance)
    assert copy.deepcopy(tolerance) == tolerance


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"max_failures": -1}, "max_failures"),
        ({"max_failures": 1.5}, "max_failures"),
        ({"max_failures": 33}, "from 0 to 32"),
        ({"max_failures": 16}, "more than 100,000 cases; use 4 or less"),
        ({"thrust_to_weight": 1}, "thrust_to_weight must be above 1"),
        ({"thrust_to_weight": math.nan}, "thrust_to_weight"),
        ({"allocation": "linear_program"}, "did you mean 'linear_programme'"),
    ],
)
def test_bad_input_is_named(wrong, message):
    with pytest.raises(um.InputError, match=message):
        fault_tolerance("PN" * 16, **wrong)
