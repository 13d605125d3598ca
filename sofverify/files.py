"""Atomic writes and strict JSON."""

import contextlib
import json
import math
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sofverify.errors import InputError

FORMAT = 1
StrPath = str | os.PathLike[str]


def write_atomic(path: StrPath, content: str | bytes) -> None:
    """Write one file, so that it holds either its old content or all of the new."""
    target = Path(path)
    write_together(target.parent, {target.name: content})


def write_together(folder: StrPath, contents: Mapping[str, str | bytes | None]) -> None:
    """Write several files of one folder: all of them, or after any failure or Ctrl-C none.

    Everything is first written to a hidden folder, then moved in by renames that are undone on
    failure. A content of None removes its file. Other files in ``folder`` are left alone.
    """
    folder = Path(folder)
    staging = folder / f".partial-{uuid.uuid4().hex}"
    created = not folder.exists()
    begun: list[str] = []
    try:
        (staging / "old").mkdir(parents=True)
        (staging / "new").mkdir()
        for name, content in contents.items():
            if content is not None:
                with open(staging / "new" / name, "wb") as stream:
                    stream.write(content.encode() if isinstance(content, str) else content)
                    stream.flush()
                    os.fsync(stream.fileno())
            if (folder / name).exists():
                shutil.copy2(folder / name, staging / "old" / name)
        for name, content in contents.items():
            begun.append(name)
            if content is None:
                (folder / name).unlink(missing_ok=True)
            else:
                os.replace(staging / "new" / name, folder / name)
    except BaseException as error:
        for name in begun:
            if (staging / "new" / name).exists():
                continue
            if (staging / "old" / name).exists():
                os.replace(staging / "old" / name, folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
        if isinstance(error, OSError):
            place = folder / next(iter(contents)) if len(contents) == 1 else folder
            raise InputError(
                f"{place}: cannot be written ({error.strerror or error}). Choose another place or free space."
            ) from error
        raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        if created:
            with contextlib.suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was written


def check_writable(path: StrPath) -> None:
    """Refuse a place that plainly cannot take a file, before long work is spent on its content."""
    target = Path(path).absolute()
    if os.path.isdir(target):
        raise InputError(f"{path}: this is a folder. Give a file's name.")
    folder = next(parent for parent in target.parents if os.path.exists(parent))
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(
            f"{path}: cannot be written, as {folder} is not a writable folder. Choose another place."
        )


def safe_name(name: str) -> str:
    """``name`` as a single, harmless path component."""
    cleaned = re.sub(r"[^\w.+-]+", "_", name).strip("._-")
    return cleaned.encode()[:120].decode(errors="ignore") or "plant"


def to_json(document: Mapping[str, Any], indent: int | None = 2) -> str:
    """Strict JSON with the format number first; NaN and infinities become null."""
    return json.dumps(_plain({"format": FORMAT, **document}), indent=indent, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
