"""Words that the analyses of scatter share. None of them speaks of a probability of failure."""

from uav_mdo.report._blocks import Text
from uav_mdo.report._words import Results
from uav_mdo.report.sections._limits import condition_text

NO_FAILURE = Text(
    "A unit that exceeds is worse than its sizing assumed, and has used up part of its safety factor. "
    "That is not a failure.",
    "faint",
)


def assumed_text(result: Results) -> str:
    return condition_text("", {"condition": result["assumed"]})


def sample_shares(result: Results) -> list[float]:
    return [row["rank"] / result["samples"] for row in result["sample"]]
