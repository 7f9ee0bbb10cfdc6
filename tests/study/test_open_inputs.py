"""Discrete inputs, inputs that take their shape from their value, and XML's corners."""

import pickle
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.cli.shell import refusal, results_of, uav_mdo, write_study
from uav_mdo.study import plan_study, read_source

MODEL = """\
import openmdao.api as om


class Rotor(om.ExplicitComponent):
    def setup(self):
        self.add_input("w", shape_by_conn=True, units="m")
        self.add_input("a", 0.0)
        self.add_input("x", 1.0)
        self.add_discrete_input("blades", 2)
        self.add_discrete_input("skin", "glass")
        self.add_discrete_input("ducted", False)
        self.add_output("g")
        self.add_output("cost")
        self.declare_partials("*", "*", method="fd")

    def compute(self, inputs, outputs, discrete, _):
        factor = len(range(discrete["blades"])) * {"glass": 1, "carbon": 10}[discrete["skin"]] + discrete["ducted"]
        outputs["g"] = inputs["x"] * factor * inputs["w"].sum() - inputs["a"]
        outputs["cost"] = inputs["x"]
"""
STUDY = """\
model: bar.py:Rotor
random: {a: {law: normal, mean: 0, std: 1}}
limits: {g: {lower: 0, beta: 3}}
"""
DESIGN = "design: {x: {lower: 0.001, upper: 10}}\nminimize: cost\nverify: off\n"


def study(add, xml=None):
    if xml:
        Path("in.xml").write_text(f"<FASTOAD_model>\n{xml}\n</FASTOAD_model>")
    return write_study(STUDY, add=add + "\ninput_file: in.xml" * bool(xml), model=MODEL)


@pytest.mark.parametrize("limit_model", ["", "limit_model: bar.py:Rotor\n"])
def test_from_a_study(limit_model):
    path = study(DESIGN + limit_model + "inputs: {w: [1 m, 50 cm, 50 cm], blades: 3, skin: carbon}")
    assert results_of(path)["objective"]["value"] == pytest.approx(3 / 60, rel=1e-4)


def test_from_an_xml_file_and_the_command_line():
    path = study(
        "analyses: [{kind: assess, method: form}]",
        '<w units="cm">[10, 10]</w><blades>3.0</blades><ducted>True</ducted>',
    )
    results = results_of(path)
    assert (results["limits"]["g"]["beta"], results["warnings"]) == (pytest.approx(0.8), [])
    assert results_of(path, "--set=blades=4", "--set=w=[0.1,0.2,0.3]")["limits"]["g"]["beta"] == pytest.approx(3)


def test_a_worker_builds_the_same_model():
    make = plan_study(read_source(str(study("inputs: {w: [1, 2], blades: 5}"))), []).models.main.make
    assert pickle.loads(pickle.dumps(make)).settled == make.settled
    assert make.settled.discrete == {"blades": 5}


@pytest.mark.slow
def test_a_stored_run_is_not_used_for_another_discrete_value():
    path = study("inputs: {w: [0.1, 0.2]}\nanalyses: [{kind: assess, method: form}]")
    for blades in (3, 4):
        outcome = uav_mdo("run", path, f"--set=blades={blades}", "--store=runs.db", "--json")
        assert outcome.json["limits"]["g"]["beta"] == pytest.approx(0.3 * blades, rel=1e-4)


@pytest.mark.parametrize(
    ("add", "xml", "message"),
    [
        ("", None, "take their shape from their value, so a study must give it: 'w'"),
        ("inputs: {w: 1, blades: 2.5}", None, "line 4: inputs > blades: this discrete input holds whole numbers"),
        ("inputs: {w: 1}\ndesign: {blades: {lower: 2}}", None, "'blades' is discrete"),
        ("", "<w>1</w><ducted>maybe</ducted>", "in.xml, line 2"),
        ("", "<w>1</w><x>1<!--was-->2</x>", "in.xml, line 2: x: a comment stands inside the value"),
    ],
)
def test_refusals(add, xml, message):
    assert message in refusal("check", study(add, xml))


def test_a_discrete_input_is_listed_but_not_swept():
    path = study("inputs: {w: 1}")
    assert uav_mdo("variables", path, "--json").json["inputs"]["blades"]["default"] == 2
    assert "discrete" in refusal("sweep", path, "blades", "2,3,4")


def test_three_dimensions_are_written_as_rows_and_read_back():
    model = "import openmdao.api as om\ndef Rotor(): return om.ExecComp('g = w[1, 0, 1] - a', w={'shape': (2, 2, 2)})"
    cube = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]
    form = "analyses: [{kind: assess, method: form}]\n"
    first = results_of(
        write_study(STUDY, add=f"{form}inputs: {{w: {cube}}}\noutput_file: o.xml", model=model), "--out", "o"
    )
    assert "two dimensions" in first["warnings"][0]
    assert ElementTree.parse("o/o.xml").findtext("w").strip() == "[[1.0, 2.0], [3.0, 4.0], [5.0, 6.0], [7.0, 8.0]]"
    assert results_of(write_study(STUDY, add=f"{form}input_file: o/o.xml", model=model))["inputs"]["w"]["value"] == cube


def test_check_shows_a_discrete_input_and_offers_its_name():
    assert ["blades", "3", "discrete"] in map(
        str.split, uav_mdo("check", study("inputs: {w: 1, blades: 3}")).out.split("\n")
    )
    assert "did you mean 'blades'" in refusal("check", study("inputs: {w: 1, blade: 3}"))


def test_equal_bounds_are_an_equality():
    path = study("inputs: {w: 1}\nconstraints: {cost: {lower: 2, upper: 2}}")
    assert plan_study(read_source(str(path)), []).constraints["cost"]["equals"] == 2
