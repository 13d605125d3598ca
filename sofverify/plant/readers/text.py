"""Bytes to text, in the one place that every reader uses."""

import codecs
from pathlib import Path
from typing import BinaryIO

from sofverify.errors import InputError
from sofverify.plant.limits import MAX_BYTES, check_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark is a prefix of this one
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    stated = path.stat().st_size
    check_bytes("the file", stated)
    with open(path, "rb") as stream:
        return read_stream(stream, stated)


def read_stream(stream: BinaryIO, size: int = 0) -> bytes:
    data = stream.read(size or MAX_BYTES + 1)  # a pipe states no size
    check_bytes("the file", len(data))
    if not data:
        raise InputError("the file is empty. Save it again.")
    return data


def decode(data: bytes) -> str:
    """The text of a file, with newline line ends and no byte-order mark."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"the file is not valid {encoding.upper()}. Save it as UTF-8.") from None
        # Every code page writes numbers as ASCII does, so a wrong guess can only garble a label.
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("the file is binary and of no known form. Save it as .mat, .npz, JSON or CSV.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
