"""FAST-OAD's XML files as a study's inputs and outputs."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.cli.shell import files_in, refusal, results_of, write_study

FILES = "input_file: in.xml\noutput_file: out.xml\n"
STRESS = '<stress units="GPa">0.25<!-- allowed --></stress>'


def study_with(body, *, head="", add=FILES, replace=(), encoding="utf-8"):
    Path("in.xml").write_text(f"{head}<FASTOAD_model>\n{body}\n</FASTOAD_model>\n", encoding=encoding)
    return write_study(replace={"inputs:\n  stress: 200 MPa\n": "", **dict(replace)}, add=add)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_inputs_are_converted_and_results_written(encoding):
    head = '<?xml version="1.0" encoding="UTF-8"?>\n'
    results = results_of(study_with('<stress units="N/mm²">250</stress>', head=head, encoding=encoding), "--out", "o")
    assert (results["objective"]["value"], results["warnings"]) == (pytest.approx(2e-3 * 130e3 / 250), [])
    root = ElementTree.parse("o/out.xml").getroot()
    assert (float(root.findtext("area")), root.find("area").get("units")) == (pytest.approx(520e-6), "m**2")
    assert [root.find(name).get("is_input") for name in ("area", "mass")] == ["True", "False"]
    assert float(root.findtext("reliability/demand/beta")) == pytest.approx(3, abs=1e-3)
    assert float(root.findtext("optimization/sora/success")) == 1


@pytest.mark.parametrize("text", ["[1e5, 5e4]", "100000.0, 50000.0", "1e5 5e4", "[\n 100000\n 50000 ]"])
def test_arrays(text):
    study = study_with(f'<load units="N">{text}</load>', add=f"{FILES}model_options: {{bars: 2}}\n")
    assert results_of(study)["design"]["area"]["value"] == pytest.approx([650e-6, 400e-6], rel=1e-4)


@pytest.mark.slow
def test_what_is_written_can_be_read_back():
    first = results_of(study_with(STRESS), "--out", "o")
    again = write_study(replace={"inputs:\n  stress: 200 MPa": "input_file: o/out.xml"}, add="optimize: false\n")
    results = results_of(again)
    assert results["outputs"]["mass"]["value"] == pytest.approx(first["objective"]["value"], rel=1e-12)
    assert "is a result and no input" in results["warnings"][0]


def test_nothing_is_dropped_silently():
    body = f"{STRESS}<wind>0</wind><laod>1</laod><pilot><name>Ann</name></pilot><mass>1</mass><load>nan</load>"
    warnings = results_of(study_with(body), "--set=load=100kN")["warnings"]
    assert [warning.removeprefix("In in.xml, this ") for warning in warnings] == [
        "has no units, so it is taken in the model's: 'wind'.",
        "is not known to the model, so it is not used: 'laod' (did you mean 'load'?).",
        "is text, so it is not used: 'pilot:name'.",
        "is a result and no input, so it is not used: 'mass'.",
        "is set by the study, so the file's value is not used: 'load'.",
    ]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<stress units="kg">2</stress>', "cannot be converted"),
        ("<stress>high</stress>", "not a number"),
        ("<stress>nan</stress>", "no value"),
        ("<stress/>", "no value"),
        ("<stress>1,5</stress>", "ambiguous"),
        ("<stress>1 500</stress>", "not one number"),
        ("<stress>[1, 2]</stress>", "stress"),
        ("<stress>[1,, 2</stress>", "not a number or an array"),
        ('<stress units="MPa">2 GPa</stress>', "more than numbers"),
        ('<area units="m**2">1</area>', "outside the bounds"),
        (STRESS * 2, "given twice"),
        ("<stress>1</load>", "not well-formed"),
        ("<stress>&amount;</stress>", "undefined entity"),
        pytest.param("<a>" * 40, "limit of 32", id="deep"),
        pytest.param("".join(f"<a{k}/>" for k in range(100_001)), "limit of 100,000", id="many"),
    ],
)
@pytest.mark.slow
def test_refusals_name_the_line(body, words):
    line = refusal("check", study_with(body))
    assert "in.xml, line 2" in line
    assert words in line


def test_damaged_text_is_named_as_the_cause():
    study = study_with('<stress units="N/mm²">250</stress>')
    Path("in.xml").write_bytes(Path("in.xml").read_bytes() + b"<!-- \xe9 -->")
    assert "neither UTF-8 nor Windows-1252" in refusal("check", study)


def test_entities_are_not_expanded():
    head = '<!DOCTYPE FASTOAD_model [<!ENTITY amount "250">]>'
    assert "entities, which are not expanded" in refusal("run", study_with("<stress>&amount;</stress>", head=head))


def test_a_file_of_another_model_is_refused():
    assert "none of its entries" in refusal("run", study_with("<wing><span>3</span></wing>"))


def test_the_input_file_is_never_overwritten():
    study = study_with(STRESS, add="input_file: in.xml\noutput_file: in.xml\n")
    before = files_in(".")
    assert "would replace" in refusal("run", study, "--out", ".")
    assert files_in(".") == before
    assert "folder of results" in refusal("run", study_with(STRESS, add="output_file: ../out.xml\n"))


def test_a_failed_run_is_plain_in_the_file_and_no_stale_file_stays():
    results_of(study_with(STRESS), "--set=load=1e6", "--out", "o", status=3)
    assert float(ElementTree.parse("o/out.xml").findtext("optimization/sora/success")) == 0
    assert "FAILED, DO NOT USE THIS DESIGN. infeasible" in Path("o/out.xml").read_text(encoding="utf-8")
    results_of(write_study(), "--out", "o")
    assert not Path("o/out.xml").exists()


@pytest.mark.slow
def test_fastoad_and_a_study_read_each_others_files():
    io = pytest.importorskip("fastoad.io")
    theirs = io.DataFile("in.xml", load_data=False)
    theirs["load"] = {"val": [1e5, 5e4], "units": "N", "desc": "On each bar", "is_input": True}
    theirs["stress"] = {"val": 0.2, "units": "GPa"}
    theirs.save()
    study = write_study(replace={"inputs:\n  stress: 200 MPa\n": ""}, add=f"{FILES}model_options: {{bars: 2}}\n")
    assert results_of(study, "--out", "o")["warnings"] == []
    ours = io.DataFile("o/out.xml")
    assert ours["area"].get_val("mm**2") == pytest.approx([650, 400], rel=1e-4)
    assert (ours["area"].is_input, ours["mass"].is_input) == (True, False)
    assert ours["reliability:demand:entries_beta"].value == pytest.approx([3, 3], abs=1e-3)
    assert ours["optimization:sora:success"].description.startswith("optimal")
