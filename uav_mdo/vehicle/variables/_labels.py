"""A variable's label, read off its declared name: `data:wing:aspect_ratio` is "Wing aspect ratio"."""

import re

_UNSAID = {"aerodynamics", "environment", "layout", "mission", "performance", "regime", "safety", "sizing"}
_SAID_LAST = {"margin": "margin", "constraint": "margin", "error": "error", "scatter": "scatter", "weight": "mass"}
_TERMS = {  # where a name is short for the trade's own words
    "MTOW": "take-off",
    "takeoff": "take-off",
    "esc": "speed controller",
    "escs": "speed controllers",
    "kv": "Kv",
    "imu": "inertial unit",
    "max": "maximum",
    "Cd0": "profile drag coefficient",
    "c rating": "C rating",
    "reynolds": "Reynolds",
    "best time speed": "speed for the longest flight",
    "best range speed": "speed for the longest range",
    "best time": "longest flight",
    "best range": "longest range",
    "failed hover": "rotor-out hover",
    "failed cruise": "rotor-out cruise",
}
_TERM = re.compile(rf"\b({'|'.join(_TERMS)})\b")


def label_of(name: str, *, is_part: bool = False) -> str:
    """Empty for a name outside `data:` and `settings:`. The path of a group that is not promoted follows it."""
    if not (found := re.fullmatch(r"(?:(.+)\.)?(?:data|settings):(flight:)?(\w+):([\w:]+)", name)):
        return ""
    path, flown, discipline, quantity = found.groups()
    if discipline == "regime":  # which is not the speed flown
        quantity = quantity.replace(":speed", ":propeller_speed")
    if is_part or (discipline in _UNSAID and quantity not in ("energy", "distance")):
        words = quantity
    else:
        words = f"{quantity} {_SAID_LAST[discipline]}" if discipline in _SAID_LAST else f"{discipline} {quantity}"
    words = _TERM.sub(lambda term: _TERMS[term[0]], re.sub("[:_]", " ", words))
    return words[0].upper() + words[1:] + " as flown" * bool(flown) + f" ({path})" * bool(path)
