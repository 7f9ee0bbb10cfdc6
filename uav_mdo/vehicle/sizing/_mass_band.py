"""How the model's errors grow in the mass loop, and the band that they put on the take-off mass."""

import warnings
from dataclasses import dataclass
from math import exp, hypot, inf, log, nan

import numpy as np
import openmdao.api as om
from scipy.special import ndtri

from uav_mdo._errors import InputError
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable, declared_variables

GREATEST_GROWTH = 5.0  # beyond it, four fifths of each kilogram added only carries the rest
_COVERAGE = 0.9
_STEP = 1e-6
_MAX_STEPS = 40


@dataclass(frozen=True)
class MassBand:
    """The take-off mass (kg) with its 90 % band, from the model's errors in dry mass, energy and drag.

    `growth` is the take-off mass that one more kilogram of dry mass adds, once the vehicle is sized again.
    `high` is infinite if the loop may not close at the band's upper end. `log_std` is the standard deviation of
    the mass's logarithm for small errors, which stays finite.
    """

    mass: float
    low: float
    high: float
    growth: float
    log_std: float

    def __str__(self) -> str:
        upper = f"to {self.high:.3g} kg" if self.high < inf else "kg upwards, and the mass loop may not close"
        return f"{self.mass:.3g} kg (90 % band: {self.low:.3g} {upper}; growth factor {self.growth:.2g})"


class _Loop:
    """A vehicle sized again at other masses, with the same design ratios and the same share of its energy spare.

    Its unknowns are the logs of the ratios that set the mass assumed and the battery, over the design's.
    """

    def __init__(self, sized: om.Group, blank: om.Group, battery: Variable) -> None:
        self._problem = problem = om.Problem(blank, reports=False)
        problem.setup(derivatives=False)
        parts = (part for part in blank.system_iter(recurse=False) if part.name != "_auto_ivc")
        outputs = {meta["prom_name"] for part in parts for meta in part.get_io_metadata("output").values()}
        for meta in blank.get_io_metadata("input", ["units"]).values():
            if (name := meta["prom_name"]) not in outputs:
                problem.set_val(name, sized.get_val(name, units=meta["units"]), units=meta["units"])
        self._ratios = {each.name: problem[each.name].item() for each in (m.MASS_RATIO, battery)}
        has_body = m.DRAG_COEFFICIENT.name in declared_variables(blank)
        self._drag = problem[m.DRAG_COEFFICIENT.name].item() if has_body else None
        self._design = np.zeros(2)
        self._design = self.residuals(np.zeros(2), np.zeros(3))
        self.mass, self.dry = (problem.get_val(each.name, "kg").item() for each in (m.MTOW, f.DRY_MASS))

    def residuals(self, unknowns: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """`errors` are the logs of the factors on dry mass, on energy and on the body's drag."""
        problem = self._problem
        for (name, ratio), unknown in zip(self._ratios.items(), unknowns, strict=True):
            problem[name] = ratio * np.exp(unknown)
        if self._drag is not None:
            problem[m.DRAG_COEFFICIENT.name] = self._drag * np.exp(errors[2])
        problem.run_model()
        mass, dry, energy, usable = (
            problem.get_val(each.name, each.units).item() for each in (m.MTOW, f.DRY_MASS, m.ENERGY, m.USABLE_ENERGY)
        )
        built = mass + np.expm1(errors[0]) * dry
        return np.array([unknowns[0] - np.log(built), np.log(usable / energy) - errors[1]]) - self._design

    def slopes(self, unknowns: np.ndarray, errors: np.ndarray) -> np.ndarray:
        here = self.residuals(unknowns, errors)
        return np.transpose([self.residuals(unknowns + step, errors) - here for step in _STEP * np.eye(2)]) / _STEP

    def closed(self, errors: np.ndarray) -> float:
        """The least take-off mass that closes. Newton's steps approach it from below, so a fold means there is none."""
        unknowns = np.zeros(2)
        for _ in range(_MAX_STEPS):
            slopes = self.slopes(unknowns, errors)
            if not np.linalg.det(slopes) > 0:
                break
            step = np.linalg.solve(slopes, self.residuals(unknowns, errors))
            unknowns -= step / max(1.0, 2 * np.abs(step).max())
            if np.abs(step).max() < 1e-7:
                return self.mass * float(np.exp(unknowns[0]))
        return inf


def mass_band(
    sized: om.Group,
    blank: om.Group,
    battery: Variable,
    *,
    dry_mass: float,
    energy: float,
    drag: float = 0.0,
    real_factor: float | None = None,
) -> MassBand:
    """Each end is the mass at the most probable errors for it.

    `blank` is a new group with the options of `sized`, and `battery` the ratio that sets its battery. The keywords are
    the standard deviations of the errors' logs, but for `real_factor`. That is how much heavier real vehicles can be
    for other causes. It joins the errors in quadrature, at the loop's present growth: a vehicle several times as heavy
    would be designed afresh, so the fold of this design's loop says little of it.
    """
    if sized.options["num_nodes"] != 1:
        raise InputError("a mass band is for one vehicle: run the sizing with num_nodes=1")
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", om.OpenMDAOWarning)  # the trial masses break constraints
        loop, stds = _Loop(sized, blank, battery), np.array([dry_mass, energy, drag])
        slopes = loop.slopes(np.zeros(2), np.zeros(3))
        if not np.linalg.det(slopes) > 0:
            return MassBand(loop.mass, nan, inf, inf, inf)
        pushes = np.transpose([loop.residuals(np.zeros(2), step) for step in _STEP * np.eye(3)]) / _STEP
        per_error = -np.linalg.solve(slopes, pushes)[0]  # in logs
        log_std, growth = float(np.linalg.norm(per_error * stds)), float(per_error[0] * loop.mass / loop.dry)
        reach = ndtri(0.5 + _COVERAGE / 2)
        errors = reach * per_error * stds**2 / log_std
        if real_factor is None:
            high = loop.closed(errors)
        else:
            high = loop.mass * exp(hypot(reach * log_std, log(real_factor))) if growth < GREATEST_GROWTH else inf
        return MassBand(loop.mass, loop.closed(-errors), high, growth, log_std)
