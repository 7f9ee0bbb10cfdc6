"""A newcomer's mistakes get a message that names the real one."""

import errno
import io
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

import openmdao.api as om
import pytest
from openmdao.utils.om_warnings import warn_deprecation

from tests.cli.shell import refusal, uav_mdo, write_study
from uav_mdo._errors import nearest_hint
from uav_mdo.cli import main
from uav_mdo.report.terminal._summary import _cost_of_reliability
from uav_mdo.study import shipped_studies
from uav_mdo.study._notices import notices


def quadrotor(old, new):
    return write_study(shipped_studies()["quadrotor"].read_text(), replace={old: new})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("limit_model:", "#", "the study has no 'limit_model'"),
        ("data:rotor:solidity:", "data:motor:mass_per_power:", "only the sizing model has"),
        ("data:margin:energy:", "data:weight:battery:", "move it to 'constraints'"),
        ("data:margin:energy:", "data:margin:enrgy:", "did you mean 'data:margin:energy'"),
        ("cov: 0.2}", "spread: 0.002}", "std"),
        ("pf: 1e-3", "pf: 10^-3", "write the number, 0.001"),
        ("pf: 1e-3", "pf: 99.9", "for a reliability of 99.9 %, give 0.001"),
        ("payload: 2 kg", "payload:2 kg", "line 5: this is not valid YAML: put a space after the colon"),
        ("range: 50 km", "range:50 km", "line 6: this is not valid YAML: put a space after the colon"),
        ("payload: 2 kg", "payload = 2 kg", "line 5: this is not valid YAML: write ': ' in place of '='"),
        ("payload: 2 kg", "payload 2 kg", "line 5: this is not valid YAML: put ': ' after the key"),
        ("cov: 0.2}", "cov: 0.2", "line 13: this is not valid YAML: the '{' on this line is never closed"),
        ("cov: 0.2}", "cov: 0.2},", "line 13: this is not valid YAML: there is a stray ','"),
        ("lognormal, cov: 0.2", "lognormal cov: 0.2", "line 13: this is not valid YAML: put a comma between"),
        ("{law: lognormal, cov: 0.2}", "law: lognormal, cov: 0.2", "put braces around entries"),
        ("cov: 0.2}", "cov: 0.2, units: %}", "line 13: this is not valid YAML: a value cannot start with '%'"),
        ("title: ", "title: '", "line 1: this is not valid YAML: a quote that opens here is never closed"),
        ("  data:mission:range", "   data:mission:range", "its indent is 3, and that of line 5 is 2"),
        ("  data:mission:range", "data:mission:range", "line 6: unknown key 'data:mission:range': indent"),
        ("limits:", "constraints:", "belongs under 'limits'"),
        ("pf: 1e-3", "reliability: 0.999", "give 1 minus the reliability as 'pf'"),
        ("pf: 1e-3", "pf: 1 e-3", "write 1e-3"),
        ("2 kg", "2 KG", "did you mean 'kg'"),
        ("2 kg", "1-2 kg", "is a range"),
        ("2 kg", "2 kg +/- 0.1", "has a tolerance"),
        ("2 kg", "2kg#most", "a comment starts with a space and #"),
        ("data:rotor:solidity:", "data:weight:MTOW:", "is computed by the model"),
        ("minimize: ", "minimize:", "line 11: this is not valid YAML: put a space after the colon"),
        ("{law: lognormal, cov: 0.2}", r'{data: "C:\Users\me\cd.csv", column: cd}', "Windows path in single quotes"),
        ("{law: lognormal, cov: 0.2}", r'{data: "D:\data\cd.csv", column: cd}', "Windows path in single quotes"),
        ("{law: lognormal, cov: 0.2}", r'{data: "runs\new.csv", column: cd}', "Windows path in single quotes"),
    ],
)
def test_the_real_mistake_is_named(old, new, message):
    assert message in refusal("check", quadrotor(old, new))


@pytest.mark.parametrize(
    ("old", "new", "mend"),
    [
        ("pf: 1e-3", "pf: 0.999", "give pf 0.001"),
        ("cov: 0.2}", "cov: 20}", "give 0.2"),
        ("lognormal, cov: 0.2", "normal, std: 0.2", "over 15 % of its draws are not"),
        ("lognormal, cov: 0.2", "uniform, lower: 90 %, upper: 110 %", "far from the model's own 0.012"),
    ],
)
def test_an_implausible_value_gets_a_warning(old, new, mend):
    outcome = uav_mdo("check", quadrotor(old, new))
    assert (outcome.status, outcome.err.count("warning: "), mend in outcome.err) == (0, 1, True)


def test_a_shared_path_does_not_make_a_name_near():
    known = ["data:rotor:speed", "data:rotor:radius"]
    assert nearest_hint("data:rotor:mass", known).startswith("choose from")
    assert nearest_hint("data:roter:speed", known) == "did you mean 'data:rotor:speed'?"


def test_a_full_standard_output():
    class Full(io.StringIO):
        def write(self, text):
            super().write(text)
            raise OSError(errno.ENOSPC, "No space left on device")

    with (
        mock.patch("uav_mdo.results._folder._page", return_value=b""),
        redirect_stdout(Full()),
        redirect_stderr(io.StringIO()) as said,
    ):
        assert main(["run", str(write_study()), "--json"]) == 2
    assert said.getvalue().endswith(
        "error: standard output cannot be written (No space left on device), so it is incomplete\n"
    )


def test_rounding_is_no_cost_of_reliability():
    objective = {"value": 2 - 4.872e-9, "sense": "minimize", "units": "kg"}
    results = {
        "status": "optimal",
        "objective": objective,
        "deterministic": {"objective": 2.0},
        "random": 1,
        "limits": 1,
    }
    assert _cost_of_reliability(results).startswith("Reliability costs nothing")


def test_openmdao_s_deprecations_are_not_the_user_s_concern():
    with notices() as kept:
        om.issue_warning("the mesh is coarse")
        warn_deprecation("a plugin uses an old name")
    assert kept == ["the mesh is coarse"]
