"""A law as a study writes it, at its top level or in an analysis."""

from typing import Literal

from pydantic import Field

from uav_mdo.study.schema._section import Amount, Section, Units

BARE_UNITS = "The units of this entry's bare numbers; by default the model's."


class RandomInput(Section):
    law: str | None = Field(None, description="normal, lognormal, gumbel, weibull, uniform or interval.")
    cov: Amount = Field(None, description="The standard deviation over the mean.")
    std: Amount = None
    mean: Amount = Field(None, description="Leave it out to centre the law on the input's value.")
    lower: Amount = None
    upper: Amount = None
    units: Units | None = Field(None, description=BARE_UNITS)
    data: str | None = Field(None, description="A CSV or xlsx file of measurements to fit, relative to the study.")
    column: str | None = Field(None, description="The heading of the measurements.")
    sheet: str | None = None
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where the data leave it open.")
