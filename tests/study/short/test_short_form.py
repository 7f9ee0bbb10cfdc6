"""What the flags and keys of `size` and `fly` are read as, and the study that they stand for."""

from pathlib import Path

import pytest

from tests.cli.shell import refusal, uav_mdo
from uav_mdo.study import expanded, json_schema, read_source, source_of_flags

MAVIC = {"mass": "0.895kg", "battery": "77Wh", "propeller": "9.4in"}
PARCEL = {"payload": "2kg", "range": "15km"}


def number(task, flags, name):
    return float(str(expanded(source_of_flags(task, flags)).data["inputs"][name]).split()[0])


def flags(given):
    return [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]


@pytest.mark.parametrize(
    ("given", "name", "value"),
    [
        ({"battery": "5000mAh 4S"}, "data:battery:energy", 74),
        ({"battery": "4s 5000 mah"}, "data:battery:given_cells", 4),
        ({"battery": "5000mAh", "cells": "6"}, "data:battery:energy", 111),
        ({"battery": "15.4V 5Ah"}, "data:battery:energy", 77),
        ({"battery": "15.4V 5Ah"}, "data:battery:given_cells", 4),
        ({"propeller": "10x4.5"}, "data:propeller:diameter", 0.254),
        ({"propeller": "10x4.5in"}, "data:propeller:given_pitch", 0.1143),
        ({"propeller": '10"'}, "data:propeller:diameter", 0.254),
        ({"mass": "2lb"}, "data:weight:MTOW", 0.90718474),
        ({"temperature": "-5C"}, "data:environment:temperature", 268.15),
        ({"reserve": "0"}, "data:battery:reserve", 0),
        ({"kv": "920KV", "cells": "4S"}, "data:motor:given_kv", 920),
        ({"measured_hover": "30min"}, "data:performance:measured_mass", 0.895),
    ],
)
def test_the_trades_spellings(given, name, value):
    assert number("fly", MAVIC | given, name) == pytest.approx(value)


@pytest.mark.parametrize(
    ("task", "given", "words"),
    [
        ("fly", {"mass": "895"}, "--mass: '895' has no units"),
        ("fly", {"propeller": "9.4"}, "--propeller: '9.4' has no units"),
        ("fly", {"battery": "5000mAh"}, "--battery: '5000 mAh' is a charge, and its energy depends on the voltage"),
        ("fly", {"battery": "5000mAh 4S 16.8V"}, "not the nominal voltage of 4 cells"),
        ("fly", {"battery": "5000mAh 4S", "cells": "6"}, "more than one voltage"),
        ("fly", {"battery": "77W"}, "--battery: W cannot be converted"),
        ("fly", {"battery": "16Ah 6S2P"}, "a cell's charge or the pack's"),
        ("fly", {"battery": "770Wh"}, "--battery: that is 860 Wh for each kg"),
        ("fly", {"propeller": "5x9.4"}, "the diameter comes first"),
        ("fly", {"layout": "x8"}, "--layout: "),
        ("fly", {"reserve": "20"}, "like 20%"),
        ("fly", {"temperature": "0"}, "has no units"),
        ("fly", {"kv": "920"}, "needs the battery's voltage"),
        ("fly", {"payload": "1kg"}, "all that flies"),
        ("fly", {"mass": "89.5kg"}, "error: a vehicle of 89.5 kg cannot hover"),
        pytest.param("fly", {"wind": "30m/s"}, "--wind: the vehicle cannot hold its place", marks=pytest.mark.slow),
        ("size", {"range": "10nm"}, "--range: '10nm' is outside what can be meant"),
        ("size", {"range": "0"}, "the mission is empty"),
        ("size", {"payload": "-1kg"}, "--payload: '-1kg' is outside"),
        ("size", {"speed": "5m/s", "wind": "6m/s"}, "no headway"),
        ("size", {"vehicle": "multicopter"}, "multirotor"),
        ("size", {"pf": "0.9"}, "--pf: it should be less than 0.5"),
    ],
)
def test_refusals(task, given, words):
    assert words in refusal(task, *flags((MAVIC if task == "fly" else PARCEL) | given))


def test_a_target_and_no_target_are_refused_together():
    assert "keep one" in refusal("size", *flags(PARCEL), "--pf=1e-2", "--deterministic")


def test_a_files_own_keys_replace_the_defaults():
    Path("s.yml").write_text(
        "size: {payload: 2 kg, range: 15 km}\n"
        "design: {data:sizing:disk_loading: {upper: 90}}\n"
        "random:\n  data:mission:headwind:\n  data:error:drag: {law: uniform, lower: -1, upper: 1}\n"
        "limits: {data:margin:energy: {beta: 2}}\n"
    )
    source = expanded(read_source("s.yml"))
    assert source.data["design"]["data:sizing:disk_loading"] == {"lower": 20, "upper": 90}
    assert "data:mission:headwind" not in source.data["random"]
    assert source.data["random"]["data:error:drag"] == {"law": "uniform", "lower": -1, "upper": 1}
    assert source.data["limits"] == {"data:margin:energy": {"lower": 0, "beta": 2}}
    assert expanded(source) is source
    assert "s.yml is valid" in uav_mdo("check", "s.yml").out


def test_an_error_in_a_file_names_its_line():
    Path("s.yml").write_text("size:\n  payload: 2 kg\n  range: 15\n")
    assert refusal("run", "s.yml").startswith("error: s.yml, line 3: size > range: '15' has no units")


def test_failures_choose_a_layout_that_survives_them():
    options = expanded(source_of_flags("size", {**PARCEL, "failures": 1})).data["model_options"]
    assert (options["layout"], options["redundancy"]) == ("coaxial_quad", {"batteries": 1})


def test_save_never_replaces_another_file():
    Path("mine.yml").write_text("mine")
    assert "left as it is" in refusal("fly", *flags(MAVIC), "--save", "mine.yml")
    assert Path("mine.yml").read_text() == "mine"


def test_the_schema_takes_a_short_form_in_place_of_a_model():
    schema = json_schema()
    assert "required" not in schema
    assert {"required": ["size"]} in schema["anyOf"]
