"""Finished trials on disk. SQLite makes each write atomic, so a kill loses at most the trials under way."""

import hashlib
import inspect
import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib

import sofverify
from sofverify.errors import InputError
from sofverify.files import FORMAT, StrPath
from sofverify.plant import Plant

Row = dict[str, Any]
LIBRARIES = ("numpy", "scipy", "numba", "python-flint", "clarabel", "joblib")


class Store:
    """Rows by trial key, and the order in which the current study wants them."""

    def __init__(self, path: StrPath | None) -> None:
        try:
            if path is not None:
                Path(path).parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(path or "", isolation_level=None, timeout=60)
            found = self._db.execute("PRAGMA user_version").fetchone()[0]
            if found > FORMAT:
                raise InputError(f"{path}: this checkpoint has format {found}. Upgrade sofverify.")
            self._db.executescript(
                f"""PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA user_version = {FORMAT};
                CREATE TABLE IF NOT EXISTS trials (key TEXT PRIMARY KEY, failed INTEGER, rows TEXT);
                CREATE TEMP TABLE wanted (key TEXT, labels TEXT);"""
            )
        except (sqlite3.Error, OSError) as error:
            raise InputError(
                f"{path}: not a usable checkpoint ({error}). Delete it, or choose another place."
            ) from None

    def want(self, key: str, labels: Row) -> bool:
        """Put a trial next in the table; return whether it still has to run. A failed one runs again."""
        self._db.execute("INSERT INTO wanted VALUES (?, ?)", (key, encode(labels)))
        return (
            self._db.execute("SELECT 1 FROM trials WHERE key = ? AND NOT failed", (key,)).fetchone() is None
        )

    def keep(self, key: str, failed: bool, rows: str) -> None:
        self._db.execute("INSERT OR REPLACE INTO trials VALUES (?, ?, ?)", (key, failed, rows))

    def rows(self) -> Iterator[Row]:
        query = "SELECT labels, rows FROM wanted CROSS JOIN trials USING (key) ORDER BY wanted.rowid"
        for labels, rows in self._db.execute(query):
            yield from ({**json.loads(labels), **row} for row in json.loads(rows))

    def forget_wanted(self) -> None:
        self._db.execute("DELETE FROM trials WHERE key IN (SELECT key FROM wanted)")

    def close(self) -> None:
        self._db.close()


def encode(value: Any) -> str:
    return json.dumps(value, default=lambda item: item.tolist() if hasattr(item, "tolist") else repr(item))


def labels_of(settings: Mapping[str, Any]) -> Row:
    """The settings that go into a trial's rows: plain values, and a plant's name."""
    named = {key: value.name if isinstance(value, Plant) else value for key, value in settings.items()}
    return {
        key: value
        for key, value in named.items()
        if value is None or isinstance(value, str | int | float) or hasattr(value, "item") and not value.shape
    }


def fingerprint(trial: Callable[..., Any]) -> str:
    """All but the settings that a result depends on: the trial's module, this package and its libraries."""
    function = getattr(trial, "func", trial)
    try:
        source = inspect.getsource(inspect.getmodule(function) or function)
    except (OSError, TypeError):  # typed at a prompt or in a notebook
        code = getattr(function, "__code__", None)
        source = repr((code.co_code, code.co_consts, code.co_names) if code else function)
    cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    bound = [
        getattr(trial, "args", ()),
        getattr(trial, "keywords", {}),
        getattr(function, "__defaults__", ()),
    ]
    bound.append(
        [fingerprint(cell) if inspect.isfunction(cell) and cell is not trial else cell for cell in cells]
    )
    return str(joblib.hash([getattr(function, "__qualname__", ""), source, bound, _package_fingerprint()]))


def trial_key(fingerprint: str, settings: Mapping[str, Any]) -> str:
    values = {key: value.to_dict() if isinstance(value, Plant) else value for key, value in settings.items()}
    exact = json.dumps(values, sort_keys=True, default=lambda item: repr(type(item)) + str(joblib.hash(item)))
    return hashlib.sha256((fingerprint + exact).encode()).hexdigest()


@cache
def _package_fingerprint() -> str:
    digest = hashlib.sha256(" ".join(map(version, LIBRARIES)).encode())
    for path in sorted(Path(sofverify.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
