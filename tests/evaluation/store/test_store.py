import importlib
import os
import shutil
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from problems import quadrotor_sora
from tests.evaluation.logged_model import LIMITS, RANDOM, design, group, lines
from tests.evaluation.models import equations, problem_of, solved
from uav_mdo.evaluation.model._local_model import LocalModel
from uav_mdo.evaluation.store._store import Store

ROOT = Path(__file__).parents[3]
SAFE = um.Limit("g", lower=0)


def test_second_analysis_runs_nothing(tmp_path):
    def assess():
        return um.assess(group(tmp_path), RANDOM, SAFE, "sorm", store="runs.db")

    first = assess()
    paid = len(lines(tmp_path, "runs"))
    assert (assess(), len(lines(tmp_path, "runs"))) == (first, paid)
    assert first == um.assess(group(tmp_path), RANDOM, SAFE, "sorm")


@pytest.mark.slow
def test_second_design_runs_only_its_last_point(monkeypatch):
    first = solved(quadrotor_sora.build(um.SORADriver(store="runs.db")))
    solves, solve = [], LocalModel._guarded
    monkeypatch.setattr(LocalModel, "_guarded", lambda *arguments: solves.append(1) or solve(*arguments))
    prob = quadrotor_sora.build(um.SORADriver(store="runs.db"))
    assert (solved(prob), len(solves)) == (first, 1)
    assert prob.get_val("data:weight:MTOW")[0] == first.objective


@pytest.mark.parametrize("die_at", [9, 100])  # in the cycles, and in the check
@pytest.mark.slow
def test_resume_after_kill_repeats_only_the_run_in_flight(tmp_path, die_at):
    verify = "off" if die_at < 20 else "correct"
    call = f"design({str(tmp_path)!r}, store='runs.db', verify={verify!r})"
    script = f"from tests.evaluation.logged_model import design; print({call})"

    def run(**environment):
        environment = {**os.environ, "PYTHONPATH": str(ROOT), **environment}
        return subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=False
        )

    assert run(DIE_AT=str(die_at)).returncode == -9
    resumed = run()
    (tmp_path / "whole").mkdir()
    assert resumed.stdout.strip() == str(design(tmp_path / "whole", verify=verify))
    made, needed = ([point for _, point in lines(folder, "runs")] for folder in (tmp_path, tmp_path / "whole"))
    assert set(made) == set(needed)
    # The store also spares runs that the design itself would repeat, so each point is counted apart.
    assert Counter(made) - Counter(needed) == {made[die_at - 1]: 1}


MODULE = """
import numpy as np, openmdao.api as om
from physics import strength

OFFSET = {offset}

class Model(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("gain", default=1.0, recordable=False)

    def setup(self):
        self.table = np.loadtxt("table.txt")
        self.add_input("u", 0.0)
        self.add_input("fixed", {fixed})
        self.add_output("g")
        self.declare_partials("g", "*", method="fd")

    def compute(self, inputs, outputs):
        late = float(open("late.txt").read())
        outputs["g"] = strength() + OFFSET + self.table + late + self.options["gain"] + inputs["fixed"] - inputs["u"]
"""


@pytest.mark.parametrize("change", ["offset", "fixed", "strength", "table", "late", "gain"])
def test_changed_model_is_never_served_old_values(tmp_path, monkeypatch, change):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def beta(offset=0.25, fixed=0.25, strength=0.25, table=0.25, late=0.25, gain=0.25):
        Path("user_model.py").write_text(MODULE.format(offset=offset, fixed=fixed))
        Path("physics.py").write_text(f"def strength():\n    return {strength}\n")
        Path("table.txt").write_text(str(table))
        Path("late.txt").write_text(str(late))
        for name in ("user_model", "physics"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        importlib.invalidate_caches()
        model = importlib.import_module("user_model").Model(gain=gain)
        return um.assess(model, {"u": RANDOM["u"]}, SAFE, "form", store="runs.db").beta

    assert [beta(), beta(**{change: 0.75}), beta()] == pytest.approx([1.5, 2, 1.5], abs=1e-5)


def test_changed_expression_wiring_or_value_is_not_served_either():
    def beta(formula="g = a - u", units="m", a=2.0):
        prob = problem_of(equations(formula, a={"units": units}))
        prob.set_val("a", a, units="m")
        return um.assess(prob, {"u": RANDOM["u"]}, SAFE, "form", store="runs.db").beta

    assert [beta(), beta("g = a - 2 * u"), beta(units="dm"), beta(a=3.0)] == pytest.approx([2, 1, 20, 3])


def damage_header(path):
    path.write_bytes(b"notes about the project, not a database " * 100)


def truncate(path):
    path.write_bytes(path.read_bytes()[:5000])


def run_sql(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(statement)

    return damage


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (damage_header, "damaged"),
        (truncate, "damaged"),
        (run_sql("UPDATE runs SET numbers = zeroblob(length(numbers))"), "checksum"),
        (run_sql("PRAGMA user_version = 2"), "upgrade"),
        (run_sql("PRAGMA application_id = 7"), "something else"),
    ],
)
def test_damaged_store_is_refused_and_left_as_it_is(tmp_path, damage, words):
    path = tmp_path / "runs.db"
    um.assess(group(tmp_path), RANDOM, LIMITS[0], "form", store=path)
    damage(path)
    before = path.read_bytes()
    with pytest.raises(um.InputError, match=words):
        um.assess(group(tmp_path), RANDOM, LIMITS[0], "form", store=path)
    assert path.read_bytes() == before


def test_store_of_format_1_still_opens(tmp_path):
    with Store(shutil.copy(Path(__file__).with_name("store_format_1.db"), tmp_path)) as store:
        numbers, note = store.runs_of(b"fingerprint").get(b"key")
    assert np.array_equal(numbers, [1.5, np.nan], equal_nan=True)
    assert note == "an output is not a finite number"


def test_failed_run_is_stored_with_its_cause():
    class Fails(om.ExplicitComponent):
        def setup(self):
            self.add_input("d")
            self.add_output("f")
            self.declare_partials("f", "d")

        def compute(self, inputs, outputs):
            raise om.AnalysisError("the mesh folded")

    for _ in range(2):
        assert (
            "the mesh folded"
            in solved(problem_of(Fails(), {"d": (0, 1, 1)}, driver=um.SORADriver(store="runs.db"))).message
        )
