from uav_mdo.results._format import complete_results


def test_a_lone_surrogate_in_a_name_is_spelled_out():
    results = complete_results({"format": 1, "status": "completed", "inputs": {"a\udcff": {"value": 1}}})
    assert list(results["inputs"]) == ["a\\udcff"]
