"""A law as a study writes it, at its top level or in an analysis."""

from typing import Any, Literal

from pydantic import Field

from uav_mdo.study.schema._section import Amount, Section, Units
from uav_mdo.uncertainty import is_own_law

BARE_UNITS = "The units of this entry's bare numbers; by default the model's."


class RandomInput(Section):
    law: str | None = Field(
        None,
        description="normal, lognormal, gumbel, weibull, uniform, triangular, interval, or one of SciPy's by name.",
    )
    cov: Amount = Field(None, description="The standard deviation over the mean.")
    std: Amount = None
    mean: Amount = Field(None, description="Leave it out to centre the law on the input's value.")
    lower: Amount = Field(None, description="The least value. A law that would go below it is truncated there.")
    upper: Amount = Field(None, description="The greatest value. A law that would go above it is truncated there.")
    mode: Amount = Field(None, description="The peak of a triangular law; by default the midpoint.")
    parameters: dict[str, Amount] = Field({}, description="Those of a law of SciPy's: its shapes, loc and scale.")
    units: Units | None = Field(None, description=BARE_UNITS)
    data: str | None = Field(None, description="A CSV or xlsx file of measurements to fit, relative to the study.")
    column: str | None = Field(None, description="The heading of the measurements.")
    sheet: str | None = None
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where the data leave it open.")
    predictive: bool | None = Field(None, description="True widens a fit to allow for how few measurements it has.")

    @classmethod
    def _unknown(cls, key: str) -> str:
        if key.lower() in ("shape", "scale", "loc", "c", "k"):
            return (
                f"unknown key '{key}': that is for SciPy's laws, and ours take mean and std, or lower and upper. "
                "For a shape and a scale, name one of SciPy's, like {law: weibull_min, c: 2, scale: 12}"
            )
        return super()._unknown(key)

    @classmethod
    def _gathered(cls, data: dict[str, Any]) -> dict[str, Any]:
        """SciPy's parameters may stand beside `law` too."""
        others, listed = data.keys() - cls.model_fields.keys(), data.get("parameters", {})
        if not (others and isinstance(data.get("law"), str) and isinstance(listed, dict)) or is_own_law(data["law"]):
            return data
        for key in others & listed.keys():
            raise ValueError(f"'{key}' is given twice: keep one")
        own = {key: value for key, value in data.items() if key not in others}
        return {**own, "parameters": {**listed, **{key: data[key] for key in data if key in others}}}
