"""Version 7.3 of .mat, which is HDF5 with the axes reversed. It needs the extra ``hdf5``."""

import io
import math
from typing import Any

import numpy as np

from sofverify.errors import InputError
from sofverify.plant.limits import MAX_NESTING, check_bytes
from sofverify.plant.readers.mat_file import oversized, unreadable_object
from sofverify.plant.variables import Variables

_PLAIN = {
    "double",
    "single",
    "logical",
    "char",
    "struct",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}


def read_hdf5(data: bytes) -> Variables:
    try:
        import h5py
    except ImportError:
        raise InputError(
            'a v7.3 file needs the extra hdf5 (in the checkout: pip install ".[hdf5]"). Or save it with -v7.'
        ) from None

    seen: set[Any] = set()
    total = 0

    def members(group: Any, depth: int) -> dict[str, Any]:
        if depth > MAX_NESTING or group.id in seen:
            raise InputError(f"structs nest deeper than the limit of {MAX_NESTING}. Flatten them.")
        seen.add(group.id)
        # Other kinds of link can lead to other files.
        names = [n for n in group if n[0] != "#" and isinstance(group.get(n, getlink=True), h5py.HardLink)]
        return {name: variable(group[name], name, depth) for name in names}

    def content(dataset: Any) -> Any:
        nonlocal total
        total += max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize
        check_bytes("the data, once inflated,", total)
        if dataset.external or dataset.is_virtual:
            raise ValueError("its data lies in another file")
        values = np.asarray(dataset[()])
        return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T

    def variable(node: Any, name: str, depth: int) -> Any:
        kind = node.attrs.get("MATLAB_class", "double")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if kind not in _PLAIN:
            return unreadable_object(name, kind)
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
            return oversized(name, shape) or sparse(node, shape)
        if isinstance(node, h5py.Group):
            return members(node, depth + 1)
        if skipped := oversized(name, node.shape[::-1]):
            return skipped
        if node.attrs.get("MATLAB_empty"):
            return np.zeros((0, 0))
        return "".join(map(chr, content(node).ravel().tolist())) if kind == "char" else content(node)

    def sparse(node: Any, shape: tuple[int, int]) -> Any:
        from scipy.sparse import csc_array

        if "data" not in node:
            return np.zeros(shape)
        matrix = csc_array(tuple(content(node[part]).ravel() for part in ("data", "ir", "jc")), shape=shape)
        matrix.check_format()
        return matrix

    with h5py.File(io.BytesIO(data), "r") as file:
        return members(file, 0)
