"""Plain Monte Carlo."""

import numpy as np

from uav_mdo.reliability._job import Job
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability._tally import Tally, fill, verdict

_LEAST = 1024


def monte_carlo(job: Job) -> Probability:
    """The share of independent draws that fail."""
    tally = Tally()

    def draw(count: int) -> np.ndarray:
        # Drawn input by input, so that each law and each of a batch's inputs works on contiguous memory.
        return job.margin(job.rng.standard_normal((job.dimension, count)).T) < 0

    fill(job, tally, draw, _LEAST)
    return verdict(job, tally, _LEAST)
