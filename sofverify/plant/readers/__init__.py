"""File readers. Each turns one form into named variables and knows nothing of plants."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sofverify.errors import InputError
from sofverify.plant.readers.json_file import read_json
from sofverify.plant.readers.mat_file import read_mat
from sofverify.plant.readers.text import decode, read_bytes
from sofverify.plant.variables import Variables


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def read_variables(path: Path, bare: str | None = None) -> Variables:
    """The variables in a file. A file that is one unnamed matrix gets the name ``bare``."""
    data = read_bytes(path)
    if path.suffix.lower() == ".mat":
        return read_mat(data)
    return read_json(decode(data), bare)
