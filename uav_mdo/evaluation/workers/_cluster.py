"""A client of the Dask scheduler that the user names."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from uav_mdo._errors import ResourceError

PATIENCE = 5.0  # seconds


@contextmanager
def connected(address: str) -> Iterator[Any]:
    if not address.strip():  # Dask would choose a scheduler itself
        raise ResourceError("the scheduler's address is empty: give it as tcp://HOST:PORT")
    try:
        from distributed import Client
    except ImportError:
        raise ResourceError("a scheduler needs Dask: install uav_mdo with its extra 'dask', or use --workers") from None
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except Exception as error:
        cause = " ".join(str(error).split())
        raise ResourceError(
            f"no Dask scheduler answers at '{address}' ({cause}): start one, and give its address as tcp://HOST:PORT"
        ) from None
    try:
        _check_workers(client, address)
        yield client
    finally:
        with suppress(Exception):  # the scheduler may be gone
            client.close(timeout=PATIENCE)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=2 * PATIENCE)
    except TimeoutError:
        raise ResourceError(f"the scheduler at '{address}' has no workers: start some with `dask worker`") from None
    ours = version("uav_mdo")
    for worker, theirs in client.run(version, "uav_mdo", on_error="return").items():
        if theirs != ours:
            raise ResourceError(f"the worker at {worker} does not have uav_mdo {ours}: install that version there")
