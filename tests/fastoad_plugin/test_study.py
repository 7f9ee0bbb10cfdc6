"""A study whose model is a FAST-OAD configuration file."""

from pathlib import Path

import pytest

from tests.cli.shell import refusal, results_of
from tests.fastoad_plugin import cases

STUDY = """
model: conf.yml
scope: service
random: {"data:rod:load": {law: lognormal, cov: 20 %}}
limits: {"data:rod:margin": {lower: 0, pf: 1e-4}}
verify: off
"""


@pytest.fixture(autouse=True)
def _files(oad):
    cases.write_configuration(cases.parsed(cases.ROD) | {"module_folders": [str(cases.HERE / "rod_plugin" / "models")]})
    Path("study.yml").write_text(STUDY)


def test_its_optimisation_and_its_input_file_are_used():
    Path("inputs.xml").write_text(cases.ROD_DATA)
    results = results_of("study.yml")
    factor = cases.exact_safety_factor(1e-4, 0.2)
    assert results["objective"]["value"] == pytest.approx(7.8e-3 * factor * 30e3 / 300, rel=1e-4)
    assert results["constraints"]["data:rod:margin"]["met"]


def test_a_missing_input_file_is_named():
    assert "inputs.xml" in refusal("check", "study.yml")


def test_it_can_be_built_again_after_a_run_in_a_later_study():
    """FAST-OAD restarts its modules after each run, and a study has by then forgotten those that it loaded before."""
    Path("inputs.xml").write_text(cases.ROD_DATA)
    Path("study.yml").write_text(STUDY + "analyses: [{kind: assess, method: form}, {kind: assess, method: form}]")
    for _ in range(2):
        assert all(analysis["converged"] for analysis in results_of("study.yml")["analyses"])
