"""File readers. Each turns one form into named variables and knows nothing of plants."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sofverify.errors import InputError
from sofverify.plant.readers.json_file import read_json
from sofverify.plant.readers.mat_file import read_mat
from sofverify.plant.readers.matlab import read_script
from sofverify.plant.readers.numpy_file import read_npy, read_npz
from sofverify.plant.readers.table import Style, read_table
from sofverify.plant.readers.text import decode, read_bytes
from sofverify.plant.variables import Unreadable, Variables, is_relevant, lookup

_TABLES = ("", ".csv", ".tsv", ".txt", ".dat", ".asc", ".npy")
_ASSIGNS = re.compile(r"^[^%#\n]*?\b(?!sep=)\w+[)\]]? *=", re.MULTILINE)


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def read_variables(path: Path, bare: str | None = None) -> Variables:
    """The variables in a file or folder. A file that is one unnamed matrix gets the name ``bare``."""
    return (
        _read_folder(path) if path.is_dir() else parse_variables(read_bytes(path), path.suffix.lower(), bare)
    )


def parse_variables(data: bytes, suffix: str = "", bare: str | None = None) -> Variables:
    """The content decides the form where it can, and otherwise the file's ending."""
    if data.startswith(b"PK\x03\x04") or suffix == ".npz":
        return read_npz(data)
    if data.startswith(b"# Created by Octave") or data.startswith(b"\x89HDF"):
        raise InputError("this is Octave's own format or plain HDF5. Save it with: save -v7 plant.mat A B C")
    if suffix == ".mat" or (data.startswith(b"MATLAB ") and b"MAT-file" in data[:30]):
        return read_mat(data)
    if data.startswith(b"\x93NUMPY") and bare:
        return {bare: read_npy(io.BytesIO(data), bare)}
    text = decode(data)
    if suffix == ".json" or text.lstrip()[:1] == "{":
        return read_json(text, bare)
    if suffix == ".m" or (suffix != ".csv" and _ASSIGNS.search(text[:100_000])):
        return read_script(text)
    if bare is None:
        raise InputError(
            "this is no form that holds a whole plant. For CSV or text, give the folder with A, B and C."
        )
    return {bare: _read_matrix(text, bare, None)[0]}


def _read_matrix(text: str, name: str, style: Style | None) -> tuple[Any, Style | None]:
    """A table, or a literal in brackets as MATLAB, NumPy and JSON write it."""
    if re.match(rf"\s*{name}\s*=\s*\[", text):
        return lookup(read_script(text), name), None
    if text.lstrip().startswith("[") and text.rstrip().rstrip(";").endswith("]"):
        rows = re.sub(r"\]\s*,\s*\[", "];[", text.strip()) if re.match(r"\s*\[\s*\[", text) else text.strip()
        return lookup(read_script(f"{name} = {rows}"), name), None
    return read_table(text, name, style)


def _read_folder(folder: Path) -> Variables:
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and not path.name.startswith(".")]
    variables: dict[str, Any] = {
        path.stem: Unreadable(f"{path.name} is not a table that can be read. Export it as CSV.")
        for path in files
    }
    tables = [path for path in files if is_relevant(path.stem) and path.suffix.lower() in _TABLES]
    style = None
    for path in sorted(tables, key=lambda path: path.stem.upper()):
        name = path.stem
        try:
            with naming(path.name):
                if twins := [other.name for other in tables if other.stem == name and other != path]:
                    raise InputError(f"{twins[0]} could also be {name}. Keep one of them.")
                data = read_bytes(path)
                if data.startswith(b"\x93NUMPY"):
                    variables[name] = read_npy(io.BytesIO(data), name)
                else:
                    variables[name], shown = _read_matrix(decode(data), name, style)
                    style = shown if name[0] in "Aa" else style
        except InputError as error:
            variables[name] = Unreadable(str(error))
    return variables
