"""Workers and the store, through the commands, on a user's model file that logs its runs."""

import multiprocessing
import os
import socket
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from tests.cli.shell import refusal, results_of, uav_mdo
from uav_mdo.evaluation.workers import _pool

MODEL = """\
import os, time
import openmdao.api as om
from tie_physics import FACTOR

RUNS = 0


class Tie(om.ExplicitComponent):
    def setup(self):
        self.runs = 0
        for name, value in {"area": 5.0, "stress": 2.0, "load": 10.0, "wind": 0.0}.items():
            self.add_input(name, value)
        self.add_output("mass")
        self.add_output("margin")
        self.declare_partials("mass", "area", val=1.0)
        self.declare_partials("margin", ["load", "wind"], val=-1.0)
        self.declare_partials("margin", ["area", "stress"])

    def compute(self, inputs, outputs):
        global RUNS
        RUNS += 1
        self.runs += 1
        with open("runs.log", "a") as log:
            log.write(f"{os.getpid():9}\\n")
            while log.tell() > 10 * int(os.environ.get("HANG_AFTER", 10**9)):
                log.flush()
                time.sleep(0.1)
        offset = float(open("offset.txt").read())
        outputs["mass"] = inputs["area"]
        outputs["margin"] = FACTOR * inputs["area"] * inputs["stress"] - inputs["load"] - inputs["wind"] - offset

    def compute_partials(self, inputs, partials):
        partials["margin", "area"], partials["margin", "stress"] = FACTOR * inputs["stress"], FACTOR * inputs["area"]
"""
# The least area is (10 + offset + 1 * 5) / (FACTOR * stress).
STUDY = """\
model: tie.py:Tie
design:
  area: {lower: 1, upper: 50}
minimize: mass
random:
  load: {law: normal, std: 3}
  wind: {law: normal, std: 4}
limits:
  margin: {lower: 0, beta: 1}
verify: off
analyses:
  - {kind: assess, method: monte_carlo, samples: 200}
"""
TIE = "study/tie.yml"
RUN, SWEEP = ("run", TIE), ("sweep", TIE, "stress", "1,2,3,5")
STORE = Path("results/tie/runs.db")


@pytest.fixture(autouse=True)
def _study(_in_empty_folder, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("study").mkdir()
    for path, text in {TIE: STUDY, "study/tie.py": MODEL, "study/tie_physics.py": "FACTOR = 1.0\n"}.items():
        Path(path).write_text(text)
    Path("offset.txt").write_text("0")


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new))


def logged():
    return Path("runs.log").read_text().split() if Path("runs.log").exists() else []


def counted(command, *arguments):
    """The results, and the process of each run that they took."""
    before = len(logged())
    return results_of(*arguments, command=command), logged()[before:]


@pytest.mark.parametrize("command", [RUN, (*RUN, "--set=optimize=false"), SWEEP])
@pytest.mark.slow
def test_workers_give_the_same_results(command):
    alone, _ = counted(*command)
    shared, runners = counted(*command, "--workers", 2)
    assert shared == alone
    assert runners.count(str(os.getpid())) < len(runners) / 2
    assert not multiprocessing.active_children()


def test_workers_with_nothing_to_do_say_so():
    Path(TIE).write_text("model: tie.py:Tie\n")
    assert "workers had nothing to do" in uav_mdo(*RUN, "--workers", 2).err


def test_resume_makes_a_store_that_outlasts_the_results():
    assert "There is no store yet" in uav_mdo(*RUN, "--resume").err
    plain, paid = counted(*RUN)
    resumed, repeated = counted(*RUN, "--resume")
    assert (resumed, len(repeated)) == (plain, 1)  # the design's last point
    assert len(paid) > 200
    assert "Resuming from" in uav_mdo(*RUN, "--store", STORE).err


@pytest.mark.slow
def test_a_store_serves_a_sweep_on_any_number_of_workers():
    first, _ = counted(*SWEEP, "--resume", "--workers", 2)
    again, repeated = counted(*SWEEP, "--resume")
    assert (again, len(repeated)) == (first, 4)
    assert [point["objective"] for point in first["sweep"]["points"]] == pytest.approx([15, 7.5, 5, 3], rel=1e-5)


CHANGES = [
    (("study/tie.py", "- offset\n", "- offset - 1\n"), 8),
    (("study/tie_physics.py", "1.0", "2.0"), 4),
    (("offset.txt", "0", "4"), 5),
    ((TIE, "design:", "inputs: {stress: 5}\ndesign:"), 2),
]


def check_changes(*options):
    edit(TIE, "samples: 200", "samples: 20")
    assert results_of(TIE, *options)["objective"]["value"] == pytest.approx(7.5, rel=1e-5)
    for change, area in CHANGES:
        edit(*change)
        changed = results_of(TIE, *options)
        assert changed["objective"]["value"] == pytest.approx(area, rel=1e-5)
        assert changed == results_of(TIE)


@pytest.mark.slow
def test_a_change_is_never_served_old_values():
    check_changes("--resume")


def spoil_header():
    STORE.write_bytes(b"x" * 20 + STORE.read_bytes()[20:])


def spoil_the_last_run():
    with closing(sqlite3.connect(STORE)) as database, database:
        database.execute("UPDATE runs SET checksum = 1 WHERE rowid = (SELECT max(rowid) FROM runs)")


@pytest.mark.parametrize("damage", [spoil_header, spoil_the_last_run, lambda: STORE.write_text("x")])
def test_a_damaged_store_is_refused_and_kept(damage):
    edit(TIE, "samples: 200", "samples: 20")
    results_of(TIE, "--resume")
    damage()
    before = STORE.read_bytes(), STORE.with_name("results.json").read_bytes()
    outcome = uav_mdo(*RUN, "--resume")
    assert (outcome.status, "is damaged" in outcome.err.splitlines()[-1]) == (2, True)
    assert (STORE.read_bytes(), STORE.with_name("results.json").read_bytes()) == before


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--workers", "0"], "at least 1"),
        (["--scheduler", ""], "address is empty"),
        (["--store", "results/tie/results.json"], "would replace"),
        (["--store", "results/tie/limits.csv"], "would replace"),
        (["--store", "results"], "would replace"),
        (["--store", TIE], "left as it is"),
    ],
)
def test_bad_options_are_refused_before_any_run(options, words):
    assert words in refusal(*RUN, *options)
    assert (logged(), Path(TIE).read_text()) == ([], STUDY)


def test_a_scheduler_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "extra 'dask'" in refusal(*RUN, "--scheduler", "not an address")


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_given_up():
    pytest.importorskip("distributed")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        command = [sys.executable, "-m", "uav_mdo.cli", *RUN, "--scheduler", address]
        outcome = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
    [line] = outcome.stderr.splitlines()
    assert (outcome.returncode, f"no Dask scheduler answers at '{address}'" in line) == (2, True)


@pytest.mark.parametrize("command", [RUN, SWEEP])
@pytest.mark.slow
def test_a_fault_on_a_worker_names_its_line(command):
    edit("study/tie.py", "        RUNS += 1\n", f"        RUNS += 1 if os.getpid() == {os.getpid()} else {{}}['key']\n")
    outcome = uav_mdo(*command, "--workers", 2)
    assert (outcome.status, "tie.py, line 21: the model raised KeyError" in outcome.err) == (2, True), outcome.err
    assert not multiprocessing.active_children()


@pytest.mark.slow
def test_workers_that_are_started_afresh(monkeypatch):
    monkeypatch.setattr(_pool.threading, "active_count", lambda: 2)
    assert results_of(TIE, "--workers", 2, "--resume") == results_of(TIE)


@pytest.mark.slow
def test_layouts_are_compared_on_workers():
    uav_mdo("new", "organ-transport", "two.yml")
    with open("two.yml", "a") as study:
        study.write("\ncompare: {layouts: [quad, hexa]}\n")
    alone = results_of("two.yml", command="compare")
    assert results_of("two.yml", "--workers", 2, "--resume", command="compare") == alone
    assert results_of("two.yml", "--resume", command="compare") == alone


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_until(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("command", "workers"), [(RUN, 1), (RUN, 2), (SWEEP, 2)])
def test_resume_after_kill_repeats_only_the_runs_in_flight(command, workers):
    options = ["--resume", "--workers", str(workers)]
    whole, needed = counted(*command, *options, "--out", "whole")
    hang_after = len(needed) + len(needed) * 2 // 3
    environment = {**os.environ, "HANG_AFTER": str(hang_after)}
    with subprocess.Popen([sys.executable, "-m", "uav_mdo.cli", *command, *options], env=environment) as run:
        try:
            wait_until(lambda: len(logged()) > hang_after)
            children = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    assert len(children) >= (workers if workers > 1 else 0)
    wait_until(lambda: not any(map(is_alive, children)))
    assert counted(*command, *options)[0] == whole
    # Each design runs its last point again, and checks the workers' copy of the model with one run.
    again = 4 if command == SWEEP else 1
    assert len(logged()) - 2 * len(needed) <= again + (2 * workers + 1 if workers > 1 else 1)


CLUSTER = """\
import sys
from distributed import LocalCluster

if __name__ == "__main__":
    settings = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=settings,
        local_directory=".",
    ) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
"""


@pytest.fixture
def cluster():
    """Its address, and a function that stops it. It runs in a folder of its own, which is not the command's."""
    pytest.importorskip("distributed")
    Path("cluster").mkdir()
    Path("cluster/start.py").write_text(CLUSTER)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-B", "start.py"], cwd="cluster", text=True, **pipes) as cluster:
        address = cluster.stdout.readline().strip()
        children = psutil.Process(cluster.pid).children(recursive=True)
        assert address.startswith("tcp://127.0.0.1:")
        yield address, cluster.stdin.close
    wait_until(lambda: not any(map(is_alive, children)))


@pytest.mark.slow
def test_a_dask_scheduler_gives_the_same_results_and_follows_every_edit(cluster):
    scheduler, stop = cluster
    shared, runners = counted(*RUN, "--scheduler", scheduler)
    assert (shared, len(set(runners))) == (results_of(TIE), 3)
    shared, runners = counted(*SWEEP, "--scheduler", scheduler, "--resume")
    again, repeated = counted(*SWEEP, "--resume")
    assert (shared, len(set(runners)), len(repeated)) == (again, 3, 4)
    assert shared == counted(*SWEEP)[0]
    check_changes("--scheduler", scheduler, "--resume")
    check_lost_scheduler(scheduler, stop)


def check_lost_scheduler(address, stop):
    """The command ends, and what it has paid for serves a run without the scheduler."""

    def shut_down(after):
        wait_until(lambda: len(logged()) > after)
        stop()

    edit(TIE, "samples: 20", "samples: 2000")
    with ThreadPoolExecutor(1) as thread:
        stopping = thread.submit(shut_down, len(logged()) + 100)
        outcome = uav_mdo(*RUN, "--scheduler", address, "--resume")
        stopping.result()
    assert (outcome.status, "scheduler" in outcome.err.splitlines()[-1]) == (2, True), outcome.err
    resumed, repeated = counted(*RUN, "--resume")
    assert (resumed, len(repeated) < 1950) == (results_of(TIE), True)
