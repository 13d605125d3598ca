"""A time limit that is kept by not starting what would pass it."""

import time


class OutOfTime(Exception):
    """The next piece of work would end after the deadline."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return self._end - time.monotonic()

    def need(self, seconds: float = 0.0) -> None:
        """Raise `OutOfTime` unless this much time is left."""
        if self.remaining <= seconds:
            raise OutOfTime

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, for one part of the work."""
        return Deadline(fraction * self.remaining)
