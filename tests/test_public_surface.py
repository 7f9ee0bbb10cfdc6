import pytest

from tests.public_surface import lost_from, present_surface, still_serves


def test_nothing_released_is_lost():
    surface = present_surface()
    assert lost_from(surface) == []
    del surface["uav_mdo.assess"]
    assert lost_from(surface) == ["uav_mdo.assess"]


@pytest.mark.parametrize(
    ("present", "serves"),
    [
        ("a b= c= * k= m=", True),
        ("a= b= k= *", True),
        ("b= a * k=", False),
        ("a * b= k=", False),
        ("a b * k=", False),
        ("a b= * k= m", False),
        ("a b= *", False),
    ],
)
def test_a_change_of_arguments_is_judged_by_the_calls_it_breaks(present, serves):
    assert still_serves("a b= * k=", present) is serves
