"""Gains in files, always under the convention u = −Ky."""

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sofverify.arrays import Array
from sofverify.errors import InputError, check_choice
from sofverify.files import StrPath, to_json, write_atomic
from sofverify.plant.matrices import gain_matrix, real_array
from sofverify.plant.model import Plant
from sofverify.plant.readers import naming, read_variables
from sofverify.plant.variables import lookup

CONVENTION = "u = -K y"


def load_gain(path: StrPath, plant: Plant) -> Array:
    """Read a gain for u = −Ky.

    Parameters
    ----------
    path : str or path
        A bare matrix, a file with a variable ``K`` or ``gain``, or any JSON output of sofverify.
    plant : Plant
        The plant whose shape the gain must fit.

    Returns
    -------
    ndarray of shape (m, p)
    """
    with naming(Path(path)):
        variables = read_variables(Path(path), bare="K")
        for scope in (variables, variables.get("run")):
            if isinstance(scope, Mapping) and (value := lookup(scope, "K", "gain")) is not None:
                return gain_matrix(value, plant.m, plant.p)
        raise InputError("there is no gain. Name it K or gain.")


def check_gain_path(path: StrPath) -> None:
    check_choice(f"The ending of {path}", Path(path).suffix.lower(), (".json", ".mat", ".csv"))


def save_gain(path: StrPath, gain: ArrayLike) -> None:
    """Write a gain, with its sign convention, as JSON, .mat or CSV.

    Parameters
    ----------
    path : str or path
        Its ending chooses the form.
    gain : array_like of shape (m, p)
    """
    check_gain_path(path)
    K = np.atleast_2d(real_array("The gain", gain))
    match Path(path).suffix.lower():
        case ".json":
            write_atomic(path, to_json({"convention": CONVENTION, "gain": K}))
        case ".csv":
            rows = "".join(",".join(map(repr, row)) + "\n" for row in K.tolist())
            write_atomic(path, f"# {CONVENTION}\n{rows}")
        case ".mat":
            from scipy.io import savemat

            stream = io.BytesIO()
            savemat(stream, {"K": K, "convention": CONVENTION})
            write_atomic(path, stream.getvalue())
