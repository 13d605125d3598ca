"""MATLAB .mat files of every version."""

import io
import warnings
from typing import Any

from sofverify.errors import InputError
from sofverify.plant.limits import check_shape
from sofverify.plant.variables import Unreadable, Variables, is_relevant

_SYSTEM_CLASSES = {"ss", "tf", "zpk", "idss", "idtf", "genss", "uss", "sparss", "lti", "frd"}


def read_mat(data: bytes) -> Variables:
    from sofverify.plant.readers import mat_hdf5, mat_v5

    try:
        if data[512:516] == b"\x89HDF":
            return mat_hdf5.read_hdf5(data)
        if data[126:128] in (b"IM", b"MI") and b"\0" not in data[:4]:
            return mat_v5.read_v5(data)
        return _read_v4(data)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in struct, zlib, h5py or SciPy
        raise InputError(f"not a readable .mat file ({error}). Save it again with save -v7.") from None


def unreadable_object(name: str, kind: str) -> Unreadable:
    if kind not in _SYSTEM_CLASSES:
        return Unreadable(f"{name} is a MATLAB {kind}, not a matrix. Save it as a plain matrix of numbers.")
    return Unreadable(
        f"{name} is a saved {kind} object, which only MATLAB can read. Export it there with "
        f"[A, B, C, D, Ts] = ssdata({name}); save('plant.mat', 'A', 'B', 'C', 'D', 'Ts').",
        may_be_plant=True,
    )


def oversized(name: str, shape: tuple[int, ...]) -> Unreadable | None:
    """What stands for a variable that is not worth loading; None for one that is."""
    if not is_relevant(name):
        return Unreadable("not needed")
    try:
        check_shape(name, shape)
    except InputError as error:
        return Unreadable(str(error))
    return None


def _read_v4(data: bytes) -> Variables:
    from scipy.io import loadmat, whosmat

    with warnings.catch_warnings(action="error", category=UserWarning):
        variables: dict[str, Any] = {
            name: oversized(name, shape) for name, shape, _ in whosmat(io.BytesIO(data))
        }
        wanted = [name for name, value in variables.items() if value is None]
        loaded = loadmat(io.BytesIO(data), variable_names=wanted)
    return variables | {name: loaded[name] for name in wanted}
