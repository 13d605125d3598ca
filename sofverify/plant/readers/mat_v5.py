"""The container format of .mat versions 5 to 7.

SciPy's reader inflates and allocates whatever a struct declares. This one streams through the file,
so that it can skip what is not the plant and refuse what is too large before reading it.
"""

import math
import struct
import zlib
from typing import Any

import numpy as np

from sofverify.errors import InputError
from sofverify.plant.limits import MAX_BYTES, MAX_NESTING, check_bytes
from sofverify.plant.readers.mat_file import oversized, unreadable_object
from sofverify.plant.variables import Variables

_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 3, 4, 5, 17
_NUMERIC = range(6, 16)
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
    16: "u1",
    17: "u2",
    18: "u4",
}
_COMPLEX, _LOGICAL = 0x800, 0x200
_CHUNK = 2**20


def read_v5(data: bytes) -> Variables:
    order, view = "<" if data[126:128] == b"IM" else ">", memoryview(data)
    variables, position = {}, 128
    while position < len(data):
        kind, size = struct.unpack_from(order + "II", data, position)
        if position + 8 + size > len(data) or kind not in (_MATRIX, _COMPRESSED):
            raise ValueError("it is cut short or damaged")
        packed = kind == _COMPRESSED
        stream = _Stream(view[position + 8 * packed : position + 8 + size], order, packed)
        name, value = _variable(stream, None, 0)
        if name:
            variables[name] = value
        position += 8 + size
    return variables


class _Stream:
    """One variable's bytes, inflated only as far as they are read."""

    def __init__(self, source: memoryview, order: str, packed: bool) -> None:
        self._source, self.order, self.position = source, order, 0
        self._inflater = zlib.decompressobj() if packed else None
        self._fed = 0

    def read(self, count: int) -> bytes:
        check_bytes("a variable, once inflated,", self.position + count)
        if self._inflater is None:
            data = bytes(self._source[self.position : self.position + count])
        else:
            parts, missing = [], count
            while missing and not self._inflater.eof:
                pending = self._inflater.unconsumed_tail or self._source[self._fed : self._fed + _CHUNK]
                self._fed += 0 if self._inflater.unconsumed_tail else _CHUNK
                parts.append(self._inflater.decompress(pending, missing))
                missing -= len(parts[-1])
                if not (pending or parts[-1]):
                    break
            data = b"".join(parts)
        if len(data) < count:
            raise ValueError("it is cut short")
        self.position += count
        return data

    def skip_to(self, position: int) -> None:
        check_bytes("a struct, once inflated,", position)
        while self.position < position:
            self.read(min(_CHUNK, position - self.position))

    def finish(self, position: int) -> None:
        """Read to the end, where zlib checks its checksum."""
        self.skip_to(position)
        if self._inflater and not self._inflater.eof:
            self._inflater.decompress(self._inflater.unconsumed_tail + self._source[self._fed :], 8)
            if not self._inflater.eof:
                raise ValueError("it is damaged")

    def numbers(self, most: int = MAX_BYTES) -> Any:
        """The next data element, of at most this many entries."""
        (word,) = struct.unpack(self.order + "I", self.read(4))
        small = word >> 16
        size = small or struct.unpack(self.order + "I", self.read(4))[0]
        dtype = np.dtype(self.order + _DTYPES[word & 0xFFFF])
        if size > most * dtype.itemsize:
            raise ValueError("a variable holds more than it declares")
        return np.frombuffer(self.read(4 if small else size + -size % 8)[:size], dtype)

    def text(self) -> str:
        return bytes(self.numbers(2**20)).decode("latin-1")


def _variable(stream: _Stream, field: str | None, depth: int) -> tuple[str, Any]:
    kind, size = struct.unpack(stream.order + "II", stream.read(8))
    end = stream.position + size
    if kind != _MATRIX:
        raise ValueError("it is damaged")
    if not size:
        return field or "", np.zeros((0, 0))
    flags = int(stream.numbers(2)[0])
    shape = () if flags & 255 == _OPAQUE else tuple(stream.numbers(64).tolist())
    name = stream.text()
    name = field or name
    value = _content(stream, name, flags, shape, depth)
    if depth:
        stream.skip_to(end)
    elif isinstance(value, np.ndarray | dict) or size < _CHUNK:  # a skipped one may be C with a damaged name
        stream.finish(end)
    return name, value


def _content(stream: _Stream, name: str, flags: int, shape: tuple[int, ...], depth: int) -> Any:
    kind, count = flags & 255, math.prod(shape)
    if kind == _OPAQUE:
        stream.text()  # the type system, then the class
    if kind in (_OBJECT, _OPAQUE):
        return unreadable_object(name, stream.text())
    if kind == _STRUCT and count == 1:
        if depth >= MAX_NESTING:
            raise InputError(f"structs nest deeper than the limit of {MAX_NESTING}. Flatten them.")
        width, packed = int(stream.numbers(1)[0]), stream.text()
        fields = [packed[k : k + width].partition("\0")[0] for k in range(0, len(packed), width or 1)]
        return dict(_variable(stream, field, depth + 1) for field in fields)
    if kind not in (_CHAR, _SPARSE, *_NUMERIC):
        return unreadable_object(name, {_CELL: "cell array", _STRUCT: "struct array"}.get(kind, "object"))
    if skipped := oversized(name, shape):
        return skipped
    if kind == _CHAR:
        codes = stream.numbers(4 * count)
        return (
            bytes(codes).decode(errors="replace")
            if codes.itemsize == 1
            else "".join(map(chr, codes.tolist()))
        )
    places = (stream.numbers(count + 1), stream.numbers(shape[1] + 1)) if kind == _SPARSE else None
    # MATLAB mislabels the values of a logical sparse matrix, which are all true anyway.
    values = np.ones(len(places[0])) if places and flags & _LOGICAL else stream.numbers(count + 1)
    if flags & _COMPLEX:
        values = values + 1j * stream.numbers(count + 1)
    if places is None:
        return values.astype(bool if flags & _LOGICAL else values.dtype).reshape(shape, order="F")
    rows, starts = places
    dense = np.zeros(shape, dtype=complex if flags & _COMPLEX else float)
    if starts[-1] > len(rows) or (rows[: starts[-1]] < 0).any():
        raise ValueError("a sparse matrix is damaged")
    dense[rows[: starts[-1]], np.repeat(np.arange(shape[1]), np.diff(starts))] = values[: starts[-1]]
    return dense
