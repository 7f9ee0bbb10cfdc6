"""What FAST-OAD does not give a driver: its configuration file, and a log that can be seen."""

import inspect
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


def configuration_being_read() -> Path | None:
    """FAST-OAD makes its driver with no arguments of its own, so only the calls in progress tell from which file."""
    reader = getattr(sys.modules.get("fastoad.io.configuration.configuration"), "FASTOADProblemConfigurator", None)
    frame = inspect.currentframe()
    while reader and frame:
        if frame.f_globals.get("__name__") == reader.__module__ and isinstance(frame.f_locals.get("self"), reader):
            return frame.f_locals["self"]._conf_file_path
        frame = frame.f_back
    return None


@contextmanager
def visible_log() -> Iterator[None]:
    """`fastoad optim` sets up no logging, so only warnings would show. A user's own set-up is left as it is."""
    logger = logging.getLogger("uav_mdo")
    with ExitStack() as stack:
        if not logger.hasHandlers():
            handler = logging.StreamHandler()
            logger.addHandler(handler)
            stack.callback(logger.removeHandler, handler)
            if logger.level == logging.NOTSET:
                logger.setLevel(logging.INFO)
                stack.callback(logger.setLevel, logging.NOTSET)
        yield
