"""How many threads the linear algebra gets."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


def blas_threads_for(n: int) -> AbstractContextManager[Any]:
    """One thread for small matrices, which more threads only slow down, badly so on a busy machine."""
    return _controller().limit(limits=1 if n < 800 else None, user_api="blas")


@cache
def _controller() -> ThreadpoolController:
    """Finding the libraries takes milliseconds, so it is done once, after SciPy has loaded its own."""
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()
