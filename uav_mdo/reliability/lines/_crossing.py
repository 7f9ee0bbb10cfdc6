"""Where one line enters failure, from as few runs along it as will do."""

from dataclasses import dataclass, field
from math import inf, isfinite, nan

# The longest last step that is taken on trust, with the model's slope and with the fit's; and the finest bracket.
_NEWTON_STEP, _BLIND_STEP, _BRACKET = 0.15, 0.05, 0.025
_AGREEMENT = 0.01
_SHORTEST_SECANT = 0.02
_JUMP = 6.0  # times the slope at the design point
_MOST_RUNS = 14


@dataclass
class Crossing:
    """The search of one line between `start` and `end`. `wanted` is where to run next, until `root` is known.

    `rate` and `bend` are the fit's first and second derivatives at its own root. `fineness` scales the tolerances.
    A bracket is cut at `split`, which differs from line to line so that the errors at a jump average out.
    """

    start: float
    end: float
    wanted: float
    rate: float
    bend: float
    is_wall: bool
    fineness: float
    split: float
    root: float | None = None  # infinite if the line is safe throughout
    turns: bool = False
    rises: bool = False  # while safe, as it also does where it leaves one branch for another
    runs: list[tuple[float, float, float]] = field(default_factory=list)  # t, the margin and its rate
    _own_runs: int = 0

    @property
    def is_within_span(self) -> bool:
        return self.root is not None and self.start < self.root < inf

    def see(self, t: float, margin: float, rate: float) -> None:
        """Take in a run, which may have been made for another event on the same line."""
        if self.root is not None or t < self.start:
            return
        self._own_runs += t == self.wanted
        self.runs.append((t, margin, rate))
        failing = min((run for run in self.runs if run[1] < 0), default=None)
        safe = max((run for run in self.runs if run[1] >= 0 and (failing is None or run < failing)), default=None)
        low, high = safe[0] if safe else self.start, failing[0] if failing else self.end
        self.turns |= failing is not None and any(run[1] >= 0 and run[0] > high + _BRACKET for run in self.runs)
        if not self.is_wall and abs(margin) < 1 and rate > 0:
            self._note_rise(margin)
        if high <= low:
            self.root = self.start if failing else inf
            return
        ends = sorted((run for run in (safe, failing) if run and _has_slope(run)), key=lambda run: abs(run[1]))
        guesses = [self._step_from(run) for run in ends]
        guess = guesses[0] if guesses else nan
        slack = _AGREEMENT * self.fineness
        is_inside = (guess >= low - slack or not safe) and (guess <= high + slack or not failing) and isfinite(guess)
        if is_inside and self._is_trusted(ends, guesses):
            self.root = max(guess, self.start) if guess < self.end else inf
        elif safe and failing and high - low < _BRACKET * self.fineness:
            self.root = (low + high) / 2
        elif self._own_runs >= _MOST_RUNS:
            self.root, self.turns = (low + high) / 2, True
        elif safe and failing:
            edge = 0.1 * (high - low)
            is_useful = is_inside and self._own_runs % 4 != 3 and not (len(ends) == 2 and _is_jump(*ends))
            self.wanted = min(max(guess, low + edge), high - edge) if is_useful else low + self.split * (high - low)
        else:
            stride = (0.15 if self.is_wall else 1.0) * 2 ** max(self._own_runs - 1, 0)
            reach = 2 * stride if is_inside and not self.is_wall else stride
            guess = guess if is_inside else inf if safe else -inf
            self.wanted = min(guess, low + reach, high) if safe else max(guess, high - reach, low)

    def _note_rise(self, margin: float) -> None:
        self.turns, self.rises = self.turns or margin < 0, True

    def _is_trusted(self, ends: list[tuple[float, float, float]], guesses: list[float]) -> bool:
        t, _, rate = ends[0]
        step = abs(guesses[0] - t)
        if isfinite(rate):
            agrees = len(guesses) == 2 and abs(guesses[0] - guesses[1]) < _AGREEMENT * self.fineness
            return agrees or step < _NEWTON_STEP * self.fineness**0.5
        has_secant = sum(isfinite(run[1]) for run in self.runs) > 1
        if len(ends) == 2 and _is_jump(*ends):
            return False
        if len(ends) == 2 and 0.7 < (ends[0][1] - ends[1][1]) / (t - ends[1][0]) / self.rate < 1.4:
            return step * abs(guesses[0] - ends[1][0]) < 0.04 * self.fineness or step < _BLIND_STEP * self.fineness
        return step < _BLIND_STEP * self.fineness and (has_secant or not self.is_wall)

    def _step_from(self, run: tuple[float, float, float]) -> float:
        """Newton's step, bent as the fit or the nearest other run says; NaN if the margin does not fall here."""
        t, margin, rate = run
        others = [other for other in self.runs if isfinite(other[1]) and abs(other[0] - t) > _SHORTEST_SECANT]
        other = min(others, key=lambda other: abs(other[0] - t), default=None)
        bend = self.bend
        if not isfinite(rate) and other is None:
            rate = self.rate
        elif not isfinite(rate) and other is not None:
            secant = (other[1] - margin) / (other[0] - t)
            rate = min(secant - bend * (other[0] - t) / 2, secant / 2) if secant < 0 else 0.0
            if not self.is_wall and secant > 0 and abs(margin) < 1:
                self._note_rise(min(margin, other[1]))
        elif other is not None and isfinite(other[2]):
            bend = (other[2] - rate) / (other[0] - t)
        if not rate < -1e-9:
            return nan
        step = -margin / rate
        return t + step * (1 - min(max(bend * step / (2 * rate), -0.3), 0.3))


def _has_slope(run: tuple[float, float, float]) -> bool:
    """A margin of exactly zero may be a shelf, as in a table or after rounding, and not the surface."""
    return isfinite(run[1]) and (run[1] != 0 or run[2] < 0)


def _is_jump(one: tuple[float, float, float], other: tuple[float, float, float]) -> bool:
    return abs(one[1] - other[1]) > _JUMP * abs(one[0] - other[0])
