"""The band on a take-off mass, in words."""

from uav_mdo.report._briefing import band_text
from uav_mdo.report._words import Results

_MEANINGS = {
    "as built": "The band is that of the vehicle as built, with this battery, from the model's error in dry mass.",
    "sized again": "The band is where the mass ends once the model's errors in dry mass and energy go round the loop.",
}


def band_of(results: Results) -> Results | None:
    """A briefing's own band comes first, so that a page gives only one."""
    for figure in (results["briefing"] or {}).get("figures", ()):
        if is_take_off_mass(figure["name"]) and figure["low"] is not None:
            return {"low": figure["low"], "high": figure["high"]}
    band = (results["vehicle"] or {}).get("mass_band")
    return band if isinstance(band, dict) else None


def is_take_off_mass(name: str) -> bool:
    return name.endswith("data:weight:MTOW")


def mass_band_text(band: Results | None) -> str:
    if not band:
        return ""
    ends = band_text({"low": band.get("low"), "high": band.get("high"), "units": "kg"})
    return f"90\u00a0% band: {ends}" if ends else "no band: the mass loop may not close"


def objective_band(results: Results, band: Results | None) -> str:
    """Empty unless the objective is the take-off mass."""
    return mass_band_text(band) if results["objective"] and is_take_off_mass(results["objective"]["name"]) else ""


def band_meaning(results: Results) -> str:
    return _MEANINGS.get((band_of(results) or {}).get("basis", ""), "")
