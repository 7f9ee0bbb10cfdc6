"""What a model held before it was run. What its own runs change, such as a count of them, makes no new model."""

from collections.abc import Callable
from typing import Any, ClassVar

_Key = tuple[int, str]


class FirstValues:
    """Only the model runs while a store is open, so every change in that time is its own doing."""

    # By the last store: each value's owner, first digest and last digest.
    _left: ClassVar[dict[_Key, tuple[Any, bytes, bytes]]] = {}

    def __init__(self) -> None:
        self._held: dict[_Key, tuple[Any, bytes, Callable[[], bytes]]] = {}

    def digest(self, owner: Any, name: str, read: Callable[[], bytes]) -> bytes:
        key = (id(owner), name)
        if key not in self._held:
            now = read()
            _, first, last = self._left.get(key, (owner, now, now))
            self._held[key] = (owner, first if now == last else now, read)
        return self._held[key][1]

    def close(self, *, carry: bool) -> None:
        """With `carry`, the next store knows these values as they are left, unless the user changes them between."""
        held = list(self._held.items()) if carry else []  # reading one may add others
        FirstValues._left = {key: (owner, first, read()) for key, (owner, first, read) in held}
