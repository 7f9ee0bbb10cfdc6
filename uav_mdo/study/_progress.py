"""How a run tells of its progress."""


class Progress:
    """This one keeps it to itself; the command line shows it."""

    def stage(self, label: str, done: int = 0, total: int | None = None) -> None:
        """Work has begun on step `done` + 1 of `total`."""

    def status(self, line: str) -> None:
        """How far the stage has come, such as its last cycle. The next replaces it."""

    def note(self, line: str) -> None:
        """Something to keep, such as that a point of a sweep is finished."""
