"""Made-up briefings, as `size` and `fly` record them."""


def figure(label, value, low, high, units, shown_in, remark=""):
    return {
        "name": label,
        "label": label,
        "value": value,
        "low": low,
        "high": high,
        "units": units,
        "shown_in": shown_in,
        "remark": remark,
    }


UNCERTAINTY = [
    {
        "name": "e",
        "label": "Energy use",
        "kind": "design",
        "std": 0.12,
        "units": None,
        "evidence": "makers' hover times",
    },
    {
        "name": "s",
        "label": "Energy from flight to flight",
        "kind": "flight",
        "std": 0.025,
        "units": None,
        "evidence": "logs",
    },
    {
        "name": "w",
        "label": "Headwind",
        "kind": "assumed",
        "std": 1.5,
        "units": "m/s",
        "evidence": "none: an assumption",
    },
]
RISKS = [
    {
        "name": "a",
        "label": "Early landing",
        "pf": 0.0098,
        "interval": [0.0094, 0.0102],
        "target_pf": 0.01,
        "flight_pf": 2e-6,
    },
    {"name": "b", "label": "Crash", "pf": 0.0, "interval": [0.0, 4e-5], "target_pf": None, "flight_pf": None},
]
_EMPTY = {"vehicle": "multirotor", "confidence": 0.9, "tests": [], "would_close": [], "shopping": [], "notes": []}
_COMMON = dict(_EMPTY, uncertainty=UNCERTAINTY, risks=RISKS, power_curve=None, payload_range=None)
SIZE = dict(
    _COMMON,
    task="size",
    figures=[figure("Take-off mass", 7.214, 6.3, 8.41, "kg", "kg"), figure("Range", 15e3, None, None, "m", "km")],
    tests=[{"label": "A weighing", "mass": 6.8, "change": -0.414}],
    shopping=[{"part": "Propellers", "count": 4, "text": "18 x 6.1 in", "ratings": {}}],
    notes=["Conceptual design, and no certification. " * 3],
)
FLY = dict(
    _COMMON,
    task="fly",
    figures=[
        figure("Hover time", 1860.0, 1500.0, 2280.0, "s", "min"),
        figure("Hover throttle", 0.6, 0.55, 0.66, None, "%", "that of a usual motor"),
        figure("Chance of finishing", 0.99962, None, None, None, "%"),
    ],
    power_curve={"speed": [0, 10, 20], "power": [120, 100, None], "low": [100, 80, None], "high": [150, 125, None]},
    payload_range={
        "payload": [0, 0.5],
        "range": [2e4, 1e4],
        "low": [15e3, 7e3],
        "high": [26e3, 13e3],
        "hover_time": [1860, 900],
    },
)
