import contextlib
import io
import struct
import sys
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat
from scipy.io.matlab import MatlabObject
from support import FIRST, A, B, C

from sofverify import InputError, load_plant

PLAIN = {"A": A, "B": B, "C": C}
CLUTTER = {"notes": "rig", "log": np.ones((3000, 2)), "cells": np.array([1, "a"], dtype=object), "z": 1j}


def save_v73(path, variables):
    """As MATLAB does: a text header, reversed axes, and each variable's class as an attribute."""

    def store(group, name, value):
        kind = "double"
        if isinstance(value, dict):
            kind, node = "struct", group.create_group(name)
            for field in value:
                store(node, field, value[field])
        elif sparse.issparse(value):
            node = group.create_group(name)
            node.update(data=value.data, ir=value.indices.astype("u8"), jc=value.indptr.astype("u8"))
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        else:
            node = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


SAVERS = {
    "v4": lambda path, variables: savemat(path, variables, format="4"),
    "v6": savemat,
    "v7": lambda path, variables: savemat(path, variables, do_compression=True),
    "v7.3": save_v73,
}


@pytest.mark.parametrize("version", SAVERS)
@pytest.mark.parametrize(
    "variables",
    [PLAIN, {"a": sparse.csc_array(A), "b": B.astype(np.uint8), "c": C, "time": np.ones((1, 5000))}],
)
def test_every_mat_version(tmp_path, version, variables):
    SAVERS[version](tmp_path / "rig.mat", {**variables, "Ts": 0.1})
    assert load_plant(tmp_path / "rig.mat") == FIRST.replace(dt=0.1)


@pytest.mark.parametrize("version", ["v6", "v7", "v7.3"])
def test_one_struct_among_other_variables(tmp_path, version):
    clutter = {"log": CLUTTER["log"]} if version == "v7.3" else CLUTTER
    SAVERS[version](tmp_path / "rig.mat", {**clutter, "rig": {"model": {**PLAIN, **clutter}}})
    assert load_plant(tmp_path / "rig.mat") == FIRST


def test_a_saved_ss_object_says_how_to_export_it(tmp_path):
    fields = np.array([(A, B)], dtype=[("a", object), ("b", object)])
    savemat(tmp_path / "rig.mat", {"G": MatlabObject(fields, "ss")})
    with pytest.raises(InputError, match=r"ssdata\(G\)"):
        load_plant(tmp_path / "rig.mat")


def test_v73_without_the_extra_names_it(tmp_path, monkeypatch):
    save_v73(tmp_path / "rig.mat", PLAIN)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="extra hdf5"):
        load_plant(tmp_path / "rig.mat")


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(tmp_path, save):
    save(tmp_path / "rig.npz", A=np.asfortranarray(A), B=B.ravel().astype(int), C=C, name="rig 7", **CLUTTER)
    plant = load_plant(tmp_path / "rig.npz")
    assert plant == FIRST and plant.name == "rig 7"


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


def test_npz_is_never_unpickled(tmp_path):
    np.savez(tmp_path / "rig.npz", A=A, B=B, C=np.array([Tripwire()]))
    with pytest.raises(InputError, match="C is a pickled object"):
        load_plant(tmp_path / "rig.npz")


def huge_npz(path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (9000, 9000)}
    )
    np.savez(path, B=B)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.npy", header.getvalue() + bytes(10**6))


def huge_v7(path):
    savemat(path, {"B": B})
    parts = struct.pack("<8I", 6, 8, 6, 0, 5, 8, 9000, 9000) + struct.pack(
        "<2H4s2I", 1, 1, b"A", 9, 648_000_000
    )
    packed = zlib.compress(struct.pack("<2I", 14, len(parts) + 648_000_000) + parts + bytes(10**6))
    with open(path, "ab") as stream:
        stream.write(struct.pack("<2I", 15, len(packed)) + packed)


def huge_sparse(path):
    savemat(path, {"A": sparse.eye_array(9000, format="csc"), "B": B}, do_compression=True)


def huge_v73(path):
    save_v73(path, {"B": B})
    with h5py.File(path, "a") as file:
        file.create_dataset("A", (9000, 9000), float, compression="gzip")


@pytest.mark.parametrize("write", [huge_npz, huge_v7, huge_sparse, huge_v73])
def test_a_small_file_that_declares_a_huge_matrix_is_refused_before_allocating(tmp_path, write):
    path = tmp_path / ("rig.npz" if write is huge_npz else "rig.mat")
    write(path)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="9000×9000, past the limit"):
            load_plant(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("version", ["v4", "v6", "v7"])
@given(share=st.floats(0, 1, exclude_max=True), byte=st.integers(0, 255))
def test_a_damaged_mat_file_gives_a_plant_or_our_error(tmp_path, version, share, byte):
    SAVERS[version](path := tmp_path / "rig.mat", PLAIN)
    data = bytearray(path.read_bytes())
    data[int(share * len(data))] = byte
    path.write_bytes(data)
    with contextlib.suppress(InputError):
        plant = load_plant(path)
        assert version != "v7" or plant == FIRST  # only compressed files carry a checksum


@pytest.mark.parametrize("version", SAVERS)
def test_a_file_cut_short_is_an_error(tmp_path, version):
    SAVERS[version](path := tmp_path / "rig.mat", PLAIN)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="not a readable"):
        load_plant(path)
