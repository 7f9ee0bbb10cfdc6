"""The driver on a model that is not ours, through FAST-OAD's Python API."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special

import uav_mdo as um
from tests.fastoad_plugin import cases
from tests.fastoad_plugin.cases import comment, element, exact_safety_factor, log_std, value

FACTOR = "data:rod:safety_factor"
LOAD = "data:rod:load"
LOAD_ALONE = {"random": {LOAD: {"law": "lognormal", "cov": "20 %"}}, "correlation": None, "verify": "off"}


@pytest.fixture
def run(oad):
    """Optimises the rod, with the manual's driver block changed by the given keys; None removes one."""
    Path("source.xml").write_text(cases.ROD_DATA)

    def run(top=(), **keys):
        configuration = cases.reliable_rod() | {"module_folders": [str(cases.HERE / "rod_plugin" / "models")]}
        configuration["driver"] = {key: each for key, each in (configuration["driver"] | keys).items() if each}
        return cases.optimize(oad, configuration | dict(top), "source.xml")

    return run


def test_the_model_optimises_without_us(run):
    assert not run({"driver": cases.parsed(cases.ROD)["driver"]}).optim_failed
    assert value(FACTOR) == pytest.approx(1, rel=1e-5)


def test_without_a_scope_the_rod_is_resized_for_each_load(run):
    run(scope=None, verify="off")
    assert value(FACTOR) == pytest.approx(exact_safety_factor(1e-4, 0, 0.05), rel=1e-4)


def test_the_options_of_the_check_and_the_noise_reach_the_driver(run):
    options = {"verify_method": "frugal", "verify_cov": 0.01, "verify_confidence": 0.95, "noise": 1e-9}
    problem = run(**options)
    assert {name: problem.driver.options[name] for name in options} == options
    assert not problem.optim_failed
    on_target, well_under = (exact_safety_factor(pf, 0.2, 0.05, 0.3) for pf in (0.99e-4, 0.9e-4))
    assert on_target < value(FACTOR) < well_under


def test_a_scope_inside_a_group_with_a_solver(run):
    solvers = {"nonlinear_solver": "om.NonlinearBlockGS()", "linear_solver": "om.DirectSolver()"}
    run({"model": {"loop": solvers | cases.parsed(cases.ROD)["model"]}}, scope="loop.service", verify="off")
    assert value(FACTOR) == pytest.approx(exact_safety_factor(1e-4, 0.2, 0.05, 0.3), rel=1e-4)


@pytest.mark.parametrize("keys", [{"scope": ["service"]}, {"scope": None, "hold": ["data:rod:area"]}])
def test_a_list_of_systems_or_held_outputs(run, keys):
    run(**keys, verify="off")
    assert value(FACTOR) == pytest.approx(exact_safety_factor(1e-4, 0.2, 0.05, 0.3), rel=1e-4)


def test_a_design_variable_is_solved_again_for_each_draw(run):
    """The factor keeps the area at 150 mm2, so the stress follows the load, and is 200 MPa on average."""
    equality = {"name": "data:rod:area", "equals": 150}
    optimization = cases.parsed(cases.ROD)["optimization"] | {"constraints": [equality]}
    keys = LOAD_ALONE | {"scope": None, "solve_for": {FACTOR: "data:rod:area"}, "verify": "check"}
    limits = {"data:rod:stress": {"upper": "400 MPa", "pf": 1e-3}}
    assert not run({"optimization": optimization}, **keys, limits=limits).optim_failed
    beta = np.log(2) / log_std(0.2) + log_std(0.2) / 2
    assert value("reliability:data:rod:stress:beta") == pytest.approx(beta, rel=0.01)


def test_amounts_carry_units_and_the_inputs_are_restored(run, caplog):
    random = {LOAD: {"law": "normal", "std": "3 kN"}}
    limits = {"data:rod:stress": {"upper": "0.25 GPa", "beta": 3}}
    run(random=random, correlation=None, limits=limits, scope=None, options={"scope": "service", "verify": "off"})
    assert value(FACTOR) == pytest.approx(1.3 * 300 / 250, rel=1e-5)
    assert value("reliability:data:rod:stress:beta") == pytest.approx(3, abs=1e-3)
    assert value(LOAD) == 30e3
    assert value("data:rod:stress") == pytest.approx(250 / 1.3, rel=1e-5)
    assert "WARNING" not in caplog.text


def test_any_of(run):
    members = {"yield": {"upper": "300 MPa"}, "slack": {"lower": "80 MPa"}}
    members = {name: {"output": "data:rod:stress", **bound} for name, bound in members.items()}
    run(**LOAD_ALONE, limits={"either": {"any_of": members, "pf": "0.1 %"}})

    def pf(factor):
        low, high = (np.log(np.array([80, 300]) * factor / 300) + log_std(0.2) ** 2 / 2) / log_std(0.2)
        return special.ndtr(low) + special.ndtr(-high)

    assert value(FACTOR) == pytest.approx(optimize.brentq(lambda x: pf(x) - 1e-3, 1.5, 1.88), rel=1e-3)
    assert value("reliability:either:pf") == pytest.approx(1e-3, rel=1e-2)


def test_arrays_odd_names_and_infinite_beta_survive_the_file(run, oad):
    limits = {
        "2nd thread -- é/x": {"output": "data:rod:thread_stresses", "upper": 300, "pf": 1e-3},
        "data:rod:capacity": {"lower": "10 kN", "pf": 1e-3},
    }
    run(**LOAD_ALONE | {"verify": "check"}, limits=limits)
    read = oad.DataFile("outputs.xml")
    worst = -special.ndtri(1e-3)
    betas = read["reliability:_2nd_thread______x:entries_beta"].value
    assert betas == pytest.approx([worst - np.log(0.9) / log_std(0.2), worst], abs=0.05)  # sampled: 3 standard errors
    assert read["reliability:data:rod:capacity:pf"].value == [0]
    assert read["reliability:data:rod:capacity:beta"].value == [np.inf]


def test_a_law_is_fitted_to_measurements_beside_the_input_file(run, caplog):
    Path("data").mkdir()
    loads = 40 + 2 * special.ndtri((np.arange(200) + 0.5) / 200)
    Path("data/loads.csv").write_text("load [kN]\n" + "\n".join(map(str, loads)))
    random = {LOAD: {"law": "normal", "data": "loads.csv", "column": "load"}}
    run({"input_file": "data/inputs.xml"}, **LOAD_ALONE | {"random": random})
    assert value(FACTOR) == pytest.approx(1 - special.ndtri(1e-4) * 2 / 40, rel=2e-3)
    assert value(LOAD) == pytest.approx(40e3)
    assert "'data:rod:load' is 30000.0 N in the input file, but the mean of its law" in caplog.text


def test_an_unverified_run_is_plain(run, caplog):
    assert run(verify_method="monte_carlo", verify_max_calls=200).optim_failed
    assert any(each.levelname == "ERROR" and "The run is unverified" in each.message for each in caplog.records)
    assert (value("optimization:sora:success"), value("optimization:sora:status")) == (0, 3)
    assert comment("optimization:sora:success").startswith("FAILED, DO NOT USE THIS DESIGN. unverified")


def test_an_output_file_read_as_input_passes_no_verdict_on(run, oad):
    run(verify="off")
    assert value("optimization:sora:success") == 1
    shutil.copy("outputs.xml", "inputs.xml")
    oad.evaluate_problem("conf.yml", overwrite=True)
    assert element("optimization") is None
    assert element("reliability") is None


def test_the_driver_runs_twice_and_takes_objects(run):
    problem = run(verify="off")
    problem.driver.limits.update({"yielding": {"output": "data:rod:margin", "lower": 0, "pf": 1e-2}})
    problem.run_driver()
    assert problem[FACTOR] == pytest.approx(exact_safety_factor(1e-2, 0.2, 0.05, 0.3), rel=1e-4)

    problem.driver.options["random"] = um.RandomInputs({LOAD: um.LogNormal(cov=0.1)})
    with pytest.raises(um.InputError, match="give it to RandomInputs"):
        problem.run_driver()
    problem.driver.options["correlation"] = None
    problem.run_driver()
    problem.write_outputs()
    assert value(FACTOR) == pytest.approx(exact_safety_factor(1e-2, 0.1), rel=1e-4)
    assert value("reliability:yielding:pf") == pytest.approx(1e-2, rel=1e-2)


MARGIN = {"output": "data:rod:margin", "lower": 0}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"random": {"data:rod:lod": {"law": "normal", "std": 1}}}, "driver: random: .*'data:rod:load'"),
        ({"random": {LOAD: {"law": "normal", "std": "2 kg"}}}, "std: kg cannot be converted to N"),
        ({"limits": {"a": MARGIN | {"pff": 0.1}}}, "unknown key 'pff'.*'pf'"),
        ({"limits": {"a": MARGIN}}, "'a'.*target"),
        ({"limits": {"a": {"all_of": {"b": MARGIN, "c": MARGIN}, "pf": 0.1}}}, "'a'"),
        ({"limits": {name: MARGIN | {"pf": 0.1} for name in ("a b", "a_b")}}, "both be written as 'reliability:a_b'"),
        ({"limits": {"a": MARGIN | {"pf_per_hour": 0.1}}}, "pf_per_hour: only a study file takes this target"),
        ({"scope": "servce"}, "no subsystem 'servce'.*'service'"),
    ],
)
def test_bad_input_names_the_mend_and_writes_nothing(run, keys, message):
    with pytest.raises(um.InputError, match=message):
        run(**keys)
    assert not Path("outputs.xml").exists()


def test_a_mistyped_key_names_the_right_one(run):
    with pytest.raises(AttributeError, match=r"no attribute or key 'limit'.*'limits'"):
        run(limit={"a": MARGIN})


def test_the_plain_driver_says_what_to_import(run, caplog):
    plain, mend = {"imports": {"uav_mdo": "SORADriver"}}, "write 'uav_mdo.fastoad_plugin: SORADriver' under 'imports:'"
    with pytest.raises(AttributeError, match=mend):
        run(plain)
    assert not run(plain | {"driver": "SORADriver()"}).optim_failed
    assert mend in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("scope", ["service", None])
def test_workers_build_the_model_from_the_configuration_file(run, scope):
    alone, shared = (run(scope=scope, verify="check", workers=workers).driver.solution for workers in (None, 2))
    assert shared.objective == pytest.approx(alone.objective, rel=1e-9)
    assert shared.limits["yielding"].pf == pytest.approx(alone.limits["yielding"].pf, rel=1e-6)


@pytest.mark.parametrize(
    ("law", "exceeded"),
    [
        ({"law": "triangular", "lower": "20 kN", "mode": "30 kN", "upper": "40 kN"}, 40 - 200e-4**0.5),
        ({"law": "normal", "std": "3 kN", "upper": "33 kN"}, 30 + 3 * special.ndtri(0.9999 * special.ndtr(1))),
        ({"law": "expon", "loc": "28 kN", "scale": "2 kN"}, 28 - 2 * np.log(1e-4)),
    ],
)
def test_bounded_and_named_laws(run, law, exceeded):
    run(**LOAD_ALONE | {"random": {LOAD: law}})
    assert value(FACTOR) == pytest.approx(exceeded / 30, rel=2e-3)
