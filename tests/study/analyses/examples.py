"""The studies of docs/how-to/analyses.md, on its tie rod."""

import re
from pathlib import Path

from tests.cli.shell import uav_mdo

PAGE = (Path(__file__).parents[3] / "docs/how-to/analyses.md").read_text(encoding="utf-8")
ROD, STUDY = re.findall(r'(?s)"""\n(.*?)"""', PAGE)
EXAMPLES = {
    heading: block if block.startswith("model:") else STUDY + block
    for heading, block in re.findall(r"(?s)## (\w+)[^\n]*\n\n```yaml\n(.*?)```", PAGE)
}
DESIGN = "design:\n  area: {lower: 300 mm**2, upper: 1200 mm**2}\nminimize: mass\nverify: off\n"


def written(study, model=ROD):
    Path("rod.py").write_text(model, encoding="utf-8")
    Path("rod.yml").write_text(study, encoding="utf-8")
    return "rod.yml"


def with_analyses(*entries, study=STUDY):
    return study + "analyses:\n" + "".join(f"  - {entry}\n" for entry in entries)


def analysed(*entries, study=STUDY, model=ROD, status=0):
    """The results of the study with these analyses."""
    outcome = uav_mdo("run", written(with_analyses(*entries, study=study), model), "--json", "--out", "out")
    assert outcome.status == status, outcome.err
    return outcome.json
