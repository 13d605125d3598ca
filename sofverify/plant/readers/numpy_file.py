"""NumPy's .npz and .npy files. Headers are checked before any data is inflated, and nothing is unpickled."""

import io
import math
import zipfile
from typing import IO, Any

from numpy.lib import format as npy

from sofverify.errors import InputError
from sofverify.plant.limits import check_bytes, check_shape
from sofverify.plant.variables import Unreadable, Variables, is_relevant


def read_npz(data: bytes) -> Variables:
    variables: dict[str, Any] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.namelist() if member.endswith(".npy")]
            if not members:
                raise InputError(
                    "this archive holds no arrays. Unpack it, or export each sheet of a workbook as CSV."
                )
            for member in members:
                name = member.removesuffix(".npy")
                with archive.open(member) as stream:
                    variables[name] = (
                        read_npy(stream, name) if is_relevant(name) else Unreadable("not needed")
                    )
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy's header parser each have their own
        raise InputError(f"not a readable .npz file ({error}). Save it again with numpy.savez.") from None
    return variables


def read_npy(stream: IO[bytes], name: str) -> Any:
    try:
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        )
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            return Unreadable(
                f"{name} is a pickled object, which is never loaded. Save it as a plain array of numbers."
            )
        check_shape(name, shape)
        check_bytes(name, math.prod(shape) * dtype.itemsize)
        stream.seek(0)
        array = npy.read_array(stream, allow_pickle=False)
    except InputError as error:
        return Unreadable(str(error))
    except Exception as error:
        raise InputError(f"{name} is not a readable array ({error}). Save it again.") from None
    return array.item() if array.dtype.kind == "U" and array.size == 1 else array
