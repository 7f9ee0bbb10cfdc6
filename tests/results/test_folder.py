import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.shell import files_in, refusal, results_of, uav_mdo, write_study
from uav_mdo.results._folder import read_results, replace_files

FORMAT_1 = Path(__file__).parents[1] / "study/format_1"


@pytest.fixture
def earlier():
    results_of(write_study(), "--out", "out")
    return files_in("out")


def failing(function, at_call, error):
    calls = []

    def wrapped(*arguments):
        calls.append(arguments)
        if len(calls) == at_call:
            raise error
        return function(*arguments)

    return wrapped


@pytest.mark.parametrize(("step", "code"), [("fsync", errno.ENOSPC), ("replace", errno.EACCES)])
def test_a_failed_write_leaves_the_earlier_results_whole(step, code, earlier, monkeypatch):
    monkeypatch.setattr(os, step, failing(getattr(os, step), 4, OSError(code, os.strerror(code))))
    outcome = uav_mdo("run", "bar.yml", "--out", "out", "--set", "stress=100")
    assert (outcome.status, os.strerror(code) in outcome.err, "2.6" in outcome.out) == (2, True, True)
    assert files_in("out") == earlier


def test_ctrl_c_waits_until_the_set_is_whole(monkeypatch, request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), replace(*paths)))
    with pytest.raises(KeyboardInterrupt):
        replace_files(Path("out"), {"a": b"1", "b": b"2"})
    assert files_in("out") == {"a": b"1", "b": b"2"}


@pytest.mark.slow
def test_a_run_killed_while_it_writes_leaves_the_earlier_results_whole(earlier):
    script = (
        "import os, signal; from uav_mdo.cli import main\n"
        "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)\n"
        "main(['run', 'bar.yml', '--out', 'out', '--set', 'stress=100'])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == -signal.SIGKILL
    assert {name: Path("out", name).read_bytes() for name in earlier} == earlier


def test_tables_of_an_earlier_run_go_and_other_files_stay(earlier):
    Path("out/notes.csv").write_text("mine")
    results_of("bar.yml", "stress", "100", "--out", "out", command="sweep")
    assert set(files_in("out")) == {"inputs.csv", "notes.csv", "report.html", "results.json", "sweep.csv"}


def test_a_table_never_replaces_the_measurements():
    Path("mass.csv").write_text("load\n90\n95\n100\n105\n110\n")
    study = write_study(replace={"std: 10 kN": "data: mass.csv, column: load"})
    assert "would replace the data file" in refusal("run", study, "--out", ".")


def holds(stored, now):
    """Whether every key of `stored` is in `now`, with the same value."""
    if isinstance(stored, dict):
        return all(key in now and holds(value, now[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(now) and all(map(holds, stored, now))
    return stored == now


def test_results_of_format_1_still_open():
    shutil.copy(FORMAT_1 / "results.json", ".")
    assert holds(json.loads(Path("results.json").read_text()), read_results(Path()))
    assert uav_mdo("report", ".", draw=True).status == 0
    assert "Format 1" in Path("report.html").read_text("utf-8")


def test_a_study_of_format_1_still_gives_its_design():
    stored, now = json.loads((FORMAT_1 / "results.json").read_text()), results_of(FORMAT_1 / "study.yml")
    assert now["objective"]["value"] == pytest.approx(stored["objective"]["value"], rel=1e-4)
    assert now["limits"].keys() == stored["limits"].keys()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "there is no file"),
        ('{"format": 1,\n', "line 2: this is not JSON"),
        ('{"format": 2}', "from a later uav_mdo"),
        ('{"format": 1, "status": "optimal", "limits": {"a": {"pf": "x"}}}', "damaged at limits > a > pf"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["missing", "cut", "later", "damaged", "deep"],
)
def test_results_that_cannot_be_drawn(content, message):
    if content:
        Path("results.json").write_text(content)
    assert message in refusal("report", ".")
