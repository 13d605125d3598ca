"""What is refused before any memory is spent on it."""

import math
from collections.abc import Sequence

from sofverify.errors import InputError

MAX_STATES = 2000
MAX_BYTES = 256 * 2**20
MAX_NESTING = 32


def check_bytes(what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is larger than the limit of {MAX_BYTES // 2**20} MiB. "
            "Save the plant's matrices in a file of their own."
        )


def check_shape(name: str, shape: Sequence[int]) -> None:
    if max(shape, default=0) > MAX_STATES or math.prod(shape) > MAX_STATES**2:
        raise InputError(
            f"{name} is {'×'.join(map(str, shape))}, past the limit of {MAX_STATES} states, inputs "
            "or outputs. Reduce the model first."
        )
