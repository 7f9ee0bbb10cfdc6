import pytest

from uav_mdo.report.terminal._limits import limit_summary
from uav_mdo.results._format import complete_results


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        ({"pf": 1.06e-3, "interval": [1.02e-3, 1.1e-3], "cov": 0.02, "active": True}, "just above target; active"),
        ({"pf": 2e-3, "interval": [1.9e-3, 2.1e-3], "cov": 0.02}, "missed"),
        ({"pf": 9e-4, "interval": [1e-4, 4e-3], "cov": 0.8}, "undecided"),
        ({"pf": 0, "interval": [0, 1e-5], "converged": False}, "met"),
        ({"pf": 0, "interval": [0, 1e-2], "converged": False}, "not converged"),
    ],
)
def test_the_terminal_gives_the_status_of_the_page(estimate, words):
    limit = {"target_pf": 1e-3, "beta": None, "method": "monte_carlo", **estimate}
    results = complete_results({"format": 1, "status": "optimal", "limits": {"x": limit}})
    assert limit_summary(results["limits"])[1][-1] == words
