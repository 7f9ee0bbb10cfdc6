"""The warnings given during a run, kept for its results."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from openmdao.utils.om_warnings import OMDeprecationWarning

from uav_mdo.vehicle import SizingWarning

_MOST = 20
_LONGEST = 500
# The results hold these already, as a status, a note or a warning about the last design.
_IN_THE_RESULTS = ("SORADriver: ", "plan_redesign: ", "codesign_tolerances: ", "overload: ", "MultirotorSizing: ")


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if not record.getMessage().startswith(_IN_THE_RESULTS):
            self.add(record.getMessage())

    def add(self, message: object, *_: Any) -> None:
        if isinstance(message, OMDeprecationWarning):  # OpenMDAO gives these past every filter
            return
        text = " ".join(str(message).split())[:_LONGEST]
        if text not in self.texts and len(self.texts) <= _MOST:
            self.texts.append(text if len(self.texts) < _MOST else "Further warnings are left out.")


@contextmanager
def notices() -> Iterator[list[str]]:
    """A list that fills with the distinct warnings of the library and of the model, in place of their printing."""
    kept = _Notices()
    logger = logging.getLogger("uav_mdo")
    logger.addHandler(kept)
    try:
        with warnings.catch_warnings(action="always"):
            for category in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning, ImportWarning):
                warnings.simplefilter("ignore", category)
            warnings.simplefilter("ignore", SizingWarning)  # of a step on the way; the last design is judged apart
            warnings.filterwarnings("ignore", "(?s).*Coloring was deactivated")  # it changes no result
            warnings.showwarning = kept.add  # type: ignore[assignment]
            yield kept.texts
    finally:
        logger.removeHandler(kept)
