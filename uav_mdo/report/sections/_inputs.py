"""What went in, and what it takes to repeat the run."""

import json

from uav_mdo.report._blocks import Block, Cell, Code, Fold, Heading, Table, Text, folded_if_long
from uav_mdo.report._facts import has_no_design, is_uncertain
from uav_mdo.report._words import Results, amount, counted, number, percent

_CHECKS = {
    "correct": "correct (sample, and move the design until it meets its targets)",
    "check": "check (sample and report)",
    "off": "off (no sampling)",
}


def input_blocks(results: Results) -> list[Block]:
    blocks: list[Block] = []
    if results["random"]:
        rows = [distribution_row(name, law) for name, law in results["random"].items()]
        header = ["Random input", "Distribution", "Mean", "Standard deviation", "CoV", "Least", "Greatest"]
        table = Table(header, rows, ["Distribution"])
        blocks.append(folded_if_long("Random inputs", table, 40))
    pairs = [[*pair["inputs"], number(pair["coefficient"])] for pair in results["correlation"]]
    blocks.append(
        folded_if_long("Correlations", Table(["Input", "Correlated with", "Coefficient"], pairs, ["Correlated with"]))
    )
    blocks += [_fit(name, law["fit"]) for name, law in results["random"].items() if law["fit"]]
    where = " where the search stopped" if has_no_design(results) else ""
    for key in ("inputs", "outputs"):
        if values := [[name, amount(each["value"], each["units"], 6)] for name, each in results[key].items()]:
            blocks.append(Fold(f"The model's {key}{where} ({len(values)})", [Table(["Name", "Value"], values)]))
    blocks += [Heading("To repeat the run"), Table(["Setting", "Value"], _settings(results), ["Value"])]
    if results["study"] is not None:
        advice = Text("Save this beside the files that it names, and give it to uav-mdo.")
        study = Code(json.dumps(results["study"], indent=2, ensure_ascii=False))
        blocks.append(Fold("The study as it was run", [advice, study]))
    return blocks


def distribution_row(name: str, law: Results) -> list[str | Cell]:
    mean, std, fit = law["mean"], law["std"], law["fit"]
    remarks = [
        fit and f"fitted to {counted(fit['sample_size'], 'measurement')}",
        law.get("predictive") and "predictive: wider than this mean and deviation say",
        law.get("truncated") and "mean and deviation before truncation",
        law.get("mode") is not None and f"mode {amount(law['mode'], law['units'])}",
    ]
    has_cov = isinstance(mean, float) and isinstance(std, float) and abs(mean) > 1e-3 * std > 0
    return [
        name,
        Cell(law["law"], "; ".join(remark for remark in remarks if remark)),
        *("" if value is None else amount(value, law["units"]) for value in (mean, std)),
        percent(std / abs(mean)) if has_cov else "",
        *("" if law[side] is None else amount(law[side], law["units"]) for side in ("lower", "upper")),
    ]


def _fit(name: str, fit: Results) -> Fold:
    source = f"{counted(fit['sample_size'], 'value')} from the column “{fit['column']}” of {fit['file']}"
    source += f", read in {fit['units']}." if fit.get("units") else "."
    distance = (
        "" if fit["ks_distance"] is None else f" Its Kolmogorov-Smirnov distance is {number(fit['ks_distance'], 3)}."
    )
    rows = [[law, number(bic, 6)] for law, bic in fit["bic"].items()]
    choice = Text(f"{source} {fit['law']} was chosen.{distance}")
    return Fold(f"The fit of {name}", [choice, Table(["Candidate", "BIC (lower is better)"], rows)])


def _settings(results: Results) -> list[list[str]]:
    verify = results["verify"] if is_uncertain(results) and results["kind"] != "analysis" else None
    settings = {
        "Seed": results["seed"],
        "Check by sampling": _CHECKS.get(verify or "", verify),
        "Model runs": f"{results['calls']:,}",
    }
    rows = [[name, str(value)] for name, value in settings.items() if value is not None]
    versions = ", ".join(f"{name}\u00a0{version}" for name, version in results["versions"].items())
    return [*rows, ["Versions", versions]] if versions else rows
