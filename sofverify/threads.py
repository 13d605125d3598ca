"""How many threads the linear algebra gets."""

from contextlib import AbstractContextManager
from typing import Any

from threadpoolctl import threadpool_limits


def blas_threads_for(n: int) -> AbstractContextManager[Any]:
    """One thread for small matrices, which more threads only slow down, badly so on a busy machine."""
    return threadpool_limits(1 if n < 800 else None, "blas")
