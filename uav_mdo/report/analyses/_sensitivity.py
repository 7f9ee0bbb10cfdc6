"""`sobol`, `polynomial_chaos`, `screening` and `modes`."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._words import Results, counted, floats, listed, number, probability, titled
from uav_mdo.report.analyses._charts import RULE_STYLE, bars, curve
from uav_mdo.report.analyses._common import amount, entry_cell, first_rows, how_fitted, pictures_by_entry, share, span
from uav_mdo.report.figures._canvas import BLUE, GREY, Canvas

_MOST_MODES_DRAWN = 3


def _moments(result: Results, subject: str) -> list[Block]:
    if result["mean"] is None:
        return []
    is_pf = result.get("of_pf") and not isinstance(result["mean"], list)
    mean, std = (probability(result[key]) if is_pf else amount(result[key], result["units"]) for key in ("mean", "std"))
    return [Text(f"{subject} has a mean of {mean} and a standard deviation of {std}.")]


def _index(value: float | None) -> str:
    return number(None) if value is None else f"{round(value, 3) + 0.0:.3f}"


def sobol_blocks(result: Results) -> list[Block]:
    indices = result["indices"]
    subject = f"Over the epistemic inputs, the pf of {result['output']}" if result["of_pf"] else result["output"]
    rows: list[list[str | Cell]] = [
        [row["input"], entry_cell(row)]
        + [Cell(_index(row[key]), span(row[f"{key}_interval"], _index)) for key in ("first", "total")]
        for row in indices
    ]
    terms = (
        "A first-order index is the share of the variance that an input explains alone; a total index counts its "
        "interactions too. Each has its interval in small print."
    )
    caption = "The input with the longest first-order bar is the one to measure; one with no total bar can be fixed."
    return [
        *_moments(result, subject),
        Text(how_fitted(result)),
        Text(terms, "faint"),
        *first_rows(Table(["Input", "Entry", "First-order index", "Total index"], rows)),
        *pictures_by_entry(indices, _draw_indices, caption),
    ]


def _draw_indices(rows: Sequence[Results]) -> Figure | None:
    series = {name: [row[key] for row in rows] for name, key in (("first order", "first"), ("total", "total"))}
    return bars([row["input"] for row in rows], series, "share of the variance")


def chaos_blocks(result: Results) -> list[Block]:
    size = (
        f"The expansion has degree {result['degree']}: {result['terms']:,} terms, fitted to {result['samples']:,} runs."
    )
    error = f"Its error at fresh points is {share(result['validation_error'])} of the standard deviation"
    left_out = "" if result["loo_error"] is None else f", and {share(result['loo_error'])} by leaving one run out"
    caption = "Runs that the fit did not see. Those of a good fit lie on the line."
    return [
        *_moments(result, result["output"]),
        Text(f"{size} {error}{left_out}."),
        *pictures_by_entry(result["validation"], partial(_draw_fit, result["output"]), caption),
    ]


def _draw_fit(output: str, points: Sequence[Results]) -> Figure:
    observed, predicted = (floats([point[key] for point in points]) for key in ("observed", "predicted"))
    units = points[0]["units"]
    canvas = Canvas(titled(f"{output} by the model", units), titled("by the expansion", units))
    ends = [np.nanmin([observed, predicted]), np.nanmax([observed, predicted])]
    canvas.axes.plot(ends, ends, **RULE_STYLE)
    curve(canvas, observed, predicted, linestyle="", markersize=4.5)
    return canvas.finished()


def screening_blocks(result: Results) -> list[Block]:
    def largest(row: Results) -> float:
        paired = [pair["coefficient"] for pair in pairs if row["input"] in (pair["first"], pair["second"])]
        return float(np.abs(floats([row["linear"], row["square"], *paired])).max())

    pairs = sorted(result["interactions"], key=lambda pair: -abs(pair["coefficient"]))
    effects = sorted(({**row, "largest": largest(row)} for row in result["effects"]), key=lambda row: -row["largest"])
    rows = [
        [row["input"], str(row["group"] or "dropped") * result["converged"]]
        + [number(row[key], 3) for key in ("linear", "square")]
        for row in effects
    ]
    dropped = f"{listed(result['dropped'], 8)} can be dropped." if result["dropped"] else "No input can be dropped."
    groups = len(result["groups"])
    split = (
        f"The inputs that matter form {groups} groups, whose effects add."
        if groups > 1
        else "The inputs that matter do not split into groups."
    )
    products = [[pair["first"], pair["second"], number(pair["coefficient"], 3)] for pair in pairs]
    names, series = [row["input"] for row in effects], {"": [row["largest"] for row in effects]}
    colours = [BLUE if row["group"] else GREY for row in effects]
    return [
        Text(f"{dropped} {split} " * result["converged"] + f"A quadratic fits with an R² of {number(result['r2'])}."),
        Text("Terms are of standardised inputs, over the largest. An input may matter in a far tail alone.", "faint"),
        *first_rows(Table(["Input", "Group", "Linear term", "Square term"], rows, ["Group"])),
        *first_rows(Table(["Input", "Interacts with", "Product term"], products, ["Interacts with"])),
        Picture(
            partial(bars, names, series, "size of the input's largest term", colours=colours),
            "The strongest inputs, each by its largest term, be it linear, square or a product.",
        ),
    ]


def modes_blocks(result: Results) -> list[Block]:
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
