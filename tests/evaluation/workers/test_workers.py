import multiprocessing
import os
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from problems import quadrotor_sora
from tests.evaluation.logged_model import LIMITS, RANDOM, design, group, lines
from tests.evaluation.models import Function, equations, problem_of, solved


def sample(folder, **options):
    folder.mkdir(exist_ok=True)
    return um.assess(group(folder), RANDOM, LIMITS[0], "monte_carlo", samples=1000, **options)


@pytest.mark.slow
def test_same_result_on_any_number_of_workers_and_each_builds_once(tmp_path):
    alone = sample(tmp_path / "alone")
    assert sample(tmp_path / "two", workers=2) == alone
    builders = [pid for pid, _ in lines(tmp_path / "two", "built")]
    runners = {pid for pid, _ in lines(tmp_path / "two", "runs")}
    assert len(builders) == len(set(builders)) > 1
    assert str(os.getpid()) not in runners
    assert len(lines(tmp_path / "two", "runs")) == alone.calls
    assert not multiprocessing.active_children()
    with ThreadPoolExecutor(3) as threads:
        assert sample(tmp_path / "threads", executor=threads) == alone


@pytest.mark.slow
def test_worker_that_dies_is_replaced(tmp_path):
    (tmp_path / "poison").touch()
    assert sample(tmp_path, workers=2) == sample(tmp_path / "alone")
    assert not (tmp_path / "poison").exists()


def test_batches_failed_runs_and_differences_on_workers():
    model = Function(function=lambda u, v: np.where(u > 2.5, np.nan, 2 - u - v**2 / 9), defaults={"u": 0, "v": 0})
    with ThreadPoolExecutor(2) as threads, pytest.warns(om.DerivativesWarning):
        shared, alone = (um.assess(model, RANDOM, LIMITS[0], executor=executor) for executor in (threads, None))
    assert shared == alone
    assert shared.failed_runs > 0


def test_coupled_model_gives_the_same_digits_in_any_order():
    def loop():
        model = om.Group()
        model.add_subsystem("first", equations("g = 3 - y", "back = 0.4 * sin(y)"), promotes=["*"])
        model.add_subsystem("second", equations("y = u + v + back"), promotes=["*"])
        model.nonlinear_solver = om.NonlinearBlockGS(atol=1e-3, maxiter=30)
        return model

    with ThreadPoolExecutor(2) as threads:
        shared, alone = (
            um.sobol(loop, RANDOM, "g", method="sampling", samples=32, executor=e) for e in (threads, None)
        )
    assert shared.first == alone.first


@pytest.mark.slow
def test_searches_of_a_cycle_run_on_workers(tmp_path):
    (tmp_path / "two").mkdir()
    alone = design(tmp_path, verify="off")
    shared = design(tmp_path / "two", verify="off", workers=2, model=lambda: group(tmp_path / "two"))
    assert (shared.design, shared.limits) == (alone.design, alone.limits)
    elsewhere = [pid for pid, _ in lines(tmp_path / "two", "runs") if pid != str(os.getpid())]
    assert len(elsewhere) > shared.calls / 2


@pytest.mark.slow
def test_reliability_comp_needs_no_function():
    with ThreadPoolExecutor(2) as threads:
        shared, alone = (solved(quadrotor_sora.build(um.SORADriver(executor=e))) for e in (threads, None))
    assert (shared.design, shared.status) == (alone.design, "optimal")
    assert [limit.pf for limit in shared.limits.values()] == pytest.approx(
        [limit.pf for limit in alone.limits.values()], rel=1e-9
    )


@pytest.mark.slow
def test_fault_on_a_worker_reaches_the_user():
    def faulty(u, v):
        raise KeyError("no such table")

    with pytest.raises(KeyError, match="no such table"):
        um.assess(
            Function(function=faulty, defaults={"u": 0, "v": 0}),
            RANDOM,
            LIMITS[0],
            "monte_carlo",
            workers=2,
            batch=False,
        )
    assert not multiprocessing.active_children()


class Wrapped(om.ExternalCodeComp):
    def initialize(self):
        self.options.declare("private")

    def setup(self):
        self.add_input("u", 0.0)
        self.add_output("g")
        self.options["command"] = ["cp"]
        self.options["poll_delay"] = 0.001

    def compute(self, inputs, outputs):
        with tempfile.TemporaryDirectory(dir=".") if self.options["private"] else nullcontext(".") as folder:
            question, answer = Path(folder, "question"), Path(folder, "answer")
            question.write_text(str(inputs["u"][0]))
            self.options["command"] = ["cp", str(question), str(answer)]
            super().compute(inputs, outputs)
            outputs["g"] = -float(answer.read_text())


@pytest.mark.slow
def test_workers_may_not_share_the_files_of_a_program():
    def assess(private, workers):
        model = Wrapped(private=private)
        return um.assess(model, {"u": RANDOM["u"]}, LIMITS[0], "monte_carlo", samples=12, workers=workers)

    assert assess(private=True, workers=2) == assess(private=False, workers=1)
    with pytest.raises(um.InputError, match="would overwrite for each other"):
        assess(private=False, workers=2)


@pytest.mark.slow
def test_what_cannot_go_to_workers_is_refused(tmp_path):
    with pytest.raises(um.InputError, match="a function that builds it"):
        um.assess(problem_of(equations("g = u + v")), RANDOM, LIMITS[0], workers=2)
    with pytest.raises(um.InputError, match="give model="):
        design(tmp_path, workers=2)
    with pytest.raises(um.InputError, match="other outputs"):
        design(tmp_path, workers=2, model=lambda: group(tmp_path, bend=0.2))
    lock = threading.Lock()
    with pytest.raises(um.InputError, match="cannot be sent"):
        um.assess(lambda: lock and group(tmp_path), RANDOM, LIMITS[0], workers=2)
    for options in ({"workers": 0}, {"workers": 1.5}, {"executor": "tcp://127.0.0.1:1"}):
        with pytest.raises(um.InputError, match=next(iter(options))):
            sample(tmp_path, **options)


@pytest.mark.slow
def test_dask_cluster_survives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            **settings,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        alone = sample(tmp_path / "alone")
        assert sample(tmp_path / "whole", executor=client) == alone
        assert len({pid for pid, _ in lines(tmp_path / "whole", "runs")}) == 2
        assert len(lines(tmp_path / "whole", "built")) == 3
        (tmp_path / "poison").touch()
        assert sample(tmp_path, executor=client) == alone
        assert not (tmp_path / "poison").exists()
