#!/usr/bin/env bash
# The main job, from a wheel in an empty folder, in a new environment. Arguments go to `pip install`.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
.venv/bin/python -m build --outdir "$scratch/dist" >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }
python3 -m venv "$scratch/venv"
"$scratch/venv/bin/python" -m pip install -q --no-compile "$scratch"/dist/*.whl "$@"
mkdir "$scratch/empty"
cd "$scratch/empty"
"$scratch/venv/bin/uav-mdo" run quadrotor --json >stdout.json
# A mistake on the command line must give a message, which an old typer with a new click does not.
"$scratch/venv/bin/uav-mdo" run 2>usage.txt || true
"$scratch/venv/bin/python" - <<'PYTHON'
import json
from importlib.resources import files
from pathlib import Path

results = json.loads(Path("stdout.json").read_text())
assert results["status"] == "optimal", results["status"]
assert abs(results["objective"]["value"] / 6.58682 - 1) < 1e-4, results["objective"]
assert "<svg" in Path("results/quadrotor/report.html").read_text(encoding="utf-8")
assert "Missing argument" in Path("usage.txt").read_text(encoding="utf-8")
assert files("uav_mdo").joinpath("py.typed").is_file()
print("wheel:", results["objective"], results["versions"])
PYTHON
