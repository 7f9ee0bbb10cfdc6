"""Results of every kind, written out, so that the report is tested apart from the solver."""

import numpy as np
from scipy.special import ndtri

from uav_mdo.safety import Layout

HOSTILE = [
    '<script>console.error("ran")</script>',
    '"><img src="missing.png" onerror="console.error(1)">',
    r"cost $\frac{a$ and $b",
    "_hidden",
    "电池 容量 🔋",
    "bell\x07 nul\x00 rtl\u202e",
    'id="p1" url(#p2) {{ 7*7 }} &amp;',
    "data:" + "a_very_long_part:" * 12 + "end",
    "W" * 150,
]


def kg(value):
    return {"value": value, "units": "kg"}


def limit(pf, target=1e-3, cov=0.02, **more):
    """As sampling would give it; `cov=None` is FORM."""
    return {
        "pf": pf,
        "beta": -ndtri(pf),
        "target_pf": target,
        "target_beta": target and -ndtri(target),
        "interval": cov and [pf * (1 - 1.96 * cov), pf * (1 + 1.96 * cov)],
        "cov": cov,
        "method": "importance" if cov else "form",
        "calls": 4000,
        **more,
    }


def unfailing(upper, target=1e-3, **more):
    return limit(0.0, target, None, **{"interval": [0.0, upper], "method": "monte_carlo", **more})


def limit_state(names=("drag", "wind")):
    """It fails where x + y > 4, for standard normal x and y."""
    x, y = np.meshgrid(np.linspace(-3, 3.5, 15), np.linspace(-3, 3.5, 15))
    u, v = np.append(np.random.default_rng(0).standard_normal((2, 99)), [[2.5], [2.5]], axis=1)
    return {
        "inputs": list(names),
        "units": [None, "m/s"],
        **{"x": x, "y": y, "g": 4 - x - y, "design_point": [2, 2], "median": [0, 0], "calls": 325},
        "samples": {"x": u, "y": v, "g": 4 - u - v},
    }


def optimal(names=("mass", "radius", "energy", "stall", "drag", "wind", "battery", "frame")):
    mass, radius, energy, stall, drag, wind, battery, frame = names
    failure = {
        "importance": {drag: 0.7, wind: 0.3},
        "design_point": {drag: {"value": 0.02}, wind: {"value": 9.5, "units": "m/s"}},
        "limit_state": limit_state((drag, wind)),
    }
    return {
        "format": 1,
        "title": "Parcel drone",
        "status": "optimal",
        "objective": {"name": mass, **kg(6.0)},
        "design": {radius: {"value": 0.15, "units": "m", "lower": 0.15, "upper": 0.4, "at_bound": "lower"}},
        "limits": {energy: limit(1e-3, active=True, condition=f"{energy} >= 0 J", **failure), stall: unfailing(1e-6)},
        "mass_breakdown": {battery: kg(3.5), frame: kg(2.5)},
        "deterministic": {
            "objective": 5.0,
            "design": {radius: {"value": 0.2, "units": "m"}},
            "mass_breakdown": {battery: kg(2.8), frame: kg(2.2)},
        },
        "prices": {"beta": {energy: 0.8, stall: 0.0}, "scatter": {drag: {"value": 8.0, "measure": "cov"}}},
        "history": [
            {"cycle": k, "objective": value, "margins": {energy: beta - 3.09, stall: None}, "calls": 60 * (k + 1)}
            for k, (value, beta) in enumerate([(5.0, 0.1), (6.1, 3.2), (6.0, 3.09)])
        ],
        "cycles": 3,
        "calls": 8180,
        "random": {
            drag: {"law": "lognormal", "mean": 0.012, "std": 0.0024},
            wind: {"law": "weibull", "mean": 5.0, "std": 2.0, "units": "m/s"},
        },
        "inputs": {drag: {"value": 0.012}},
        "study": {"minimize": mass},
        "seed": 7,
        "verify": "correct",
        "versions": {"uav_mdo": "0.1.0"},
    }


def ended(status, energy, **more):
    results = optimal()
    results["limits"]["energy"] |= energy
    return {**results, "status": status, "message": "The reason, in one sentence.", **more}


def infeasible():
    results = ended("infeasible", limit(0.02))
    results["history"][-1]["feasible"] = False
    return results


def deterministic():
    certain = {"pf": 0.0, "beta": None, "condition": "energy >= 0 J", "active": True}
    constraint = {"value": [0.1, 0.2], "lower": [0, 0], "met": True}
    dropped = {"random": {}, "prices": {}, "history": [], "mass_breakdown": {}}
    return {**optimal(), **dropped, "limits": {"energy": certain}, "constraints": {"clearance": constraint}}


def given(**limits):
    analysis = {"kind": "assess", "title": "Probability of failure", "limits": limits}
    kept = {key: optimal()[key] for key in ("format", "design", "random")}
    return {**kept, "kind": "analysis", "status": "completed", "limits": limits, "analyses": [analysis]}


def sweep():
    def point(target, status, mass=None):
        found = (
            {"design": {"radius": {"value": mass / 30, "units": "m"}}, "limits": {"energy": limit(target, target)}}
            if mass
            else {}
        )
        return {
            "value": target,
            "status": status,
            "message": "Why.",
            "objective": mass,
            "deterministic_objective": 5,
            **found,
        }

    points = [
        point(1e-2, "optimal", 5.5),
        point(1e-4, "unverified", 7),
        point(1e-3, "optimal", 6),
        point(1e-6, "infeasible"),
    ]
    kept = {key: optimal()[key] for key in ("format", "objective", "design", "random", "cycles")}
    return {
        **kept,
        "kind": "sweep",
        "status": "completed",
        "sweep": {"name": "energy", "quantity": "pf", "points": points},
    }


def ranking():
    figures = {"span": 2.4, "flight_time": 1320, "faults_tolerated": 1, "sizing_factor": 2, "energy_risk": 1e-8}
    coaxial = {**Layout.coaxial(6).to_data(), **figures, "mass": 57.3, "hardware_risk": 3e-9, "passed": True}
    quad = {"label": "quad", **figures, "mass": 31, "faults_tolerated": 0, "hardware_risk": 4e-4, "passed": False}
    octo = {"label": "octo", "status": "infeasible", "mass": 999, "reason": "its span passes 3 m"}
    rows = [coaxial, {**quad, "reason": "one rotor's failure ends control", "cost": 1200}, octo]
    return {**optimal(), "layout": coaxial, "ranking": rows}


def hostile():
    results = optimal([*HOSTILE[6:8], *HOSTILE[:4], *HOSTILE[4:6]])
    text = " ".join(HOSTILE[:7])
    results["limits"][HOSTILE[8]] = limit(1e-5, reason=text, method=HOSTILE[0], condition=text)
    results["objective"]["units"] = "<b>$"
    analysis = {"kind": HOSTILE[0], "title": HOSTILE[1], "table": dict.fromkeys(HOSTILE, text)}
    layout = {**Layout.planar("PPNNPN", label=HOSTILE[2]).to_data(), "rotor_diameter": 0.8}
    return {**results, "title": text + "\ud800", "warnings": HOSTILE, "analyses": [analysis], "layout": layout}


def crowded():
    """100 limits, of which one is missed, on 30 inputs and arrays."""
    results = optimal()
    importance = {f"input {k}": share for k, share in enumerate(np.arange(1, 31) / 465)}
    for k in range(98):
        results["limits"][f"bay {k}"] = limit(0.05 if k == 77 else 10 ** (-4 - k / 9), importance=importance)
    results["limits"]["stall"]["entries"] = [unfailing(1e-6), unfailing(1e-7)]
    results["design"]["chords"] = {"value": np.linspace(1, 2, 40).reshape(4, 10), "lower": np.zeros(40), "units": "m"}
    results["mass_breakdown"] = {f"part {k}": kg([k / 870] * 6) for k in range(30)}
    results["deterministic"]["mass_breakdown"] = {}
    return {**results, "status": "unverified"}


CASES = {case.__name__: case for case in (optimal, infeasible, deterministic, sweep, ranking, hostile, crowded)}
