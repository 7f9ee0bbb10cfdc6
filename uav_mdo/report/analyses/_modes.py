"""`modes`: the few combinations of the inputs that explain the outputs."""

from functools import partial

from uav_mdo.report._blocks import Block, Picture, Table, Text
from uav_mdo.report._words import Results, counted, listed
from uav_mdo.report.analyses.shared._charts import bars
from uav_mdo.report.analyses.shared._words import first_rows, share

_MOST_MODES_DRAWN = 3


def result_blocks(result: Results) -> list[Block]:
    modes, outputs = result["modes"], listed(result["outputs"])
    if not modes:
        return [Text("No mode was found.")]
    kind = "directions of the standardised inputs" if result["method"] == "pls" else "patterns of the outputs"
    rows, pictures = [], []
    for k, mode in enumerate(modes):
        weights = sorted(((row["weights"][k], row["name"]) for row in result["variables"]), key=lambda w: -abs(w[0]))
        main = [f"{weight:+.3f}\u00a0{name}" for weight, name in weights if abs(weight) >= 0.05 * abs(weights[0][0])]
        rows.append([str(mode["mode"]), share(mode["explained"]), f"{mode['drift']:.2f}", listed(main, 5)])
        draw = partial(bars, [name for _, name in weights], {"": [weight for weight, _ in weights]}, "weight")
        pictures.append(Picture(draw, f"The largest weights of mode {mode['mode']}."))
    found = f"{counted(len(modes), 'mode')} explain{'s' * (len(modes) == 1)} {share(modes[-1]['explained'])}"
    return [
        Text(f"{found} of the variance of {outputs}. Modes are {kind} ({result['method'].upper()})."),
        Text(
            "Drift is how far a mode moves when half of the runs are left out: 0 is settled, and 1 is noise.", "faint"
        ),
        *first_rows(Table(["Mode", "Explained so far", "Drift", "Weights"], rows, ["Weights"])),
        *pictures[:_MOST_MODES_DRAWN],
    ]
