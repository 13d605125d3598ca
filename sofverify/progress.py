"""How library code reports progress without printing."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the name of the current job and the share of it that is done."""


def silent(job: str, share: float) -> None:
    """The default `Progress`: report nothing."""
