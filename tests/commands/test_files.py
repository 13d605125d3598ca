"""A failed or interrupted write loses nothing."""

import errno
import os

import pytest

from sofverify import InputError
from sofverify.files import safe_name, write_atomic, write_together


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def fail_at(monkeypatch, function, call, error):
    real, calls = getattr(os, function), iter(range(100))

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(os, function, failing)


def test_a_write_replaces_adds_and_removes_only_its_own_files(tmp_path):
    write_together(tmp_path, {"a": "old", "stale": "old", "notes": "mine"})
    write_together(tmp_path, {"a": "new", "b": b"new", "stale": None})
    assert contents(tmp_path) == {"a": "new", "b": "new", "notes": "mine"}


@pytest.mark.parametrize("function", ["fsync", "replace"])
@pytest.mark.parametrize("call", range(3))
@pytest.mark.parametrize(
    "error, seen", [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "full"), InputError)]
)
def test_a_failure_at_any_step_leaves_the_last_report(tmp_path, monkeypatch, function, call, error, seen):
    write_together(tmp_path, before := {"a": "old", "c": "old", "stale": "old"})
    fail_at(monkeypatch, function, call, error)
    with pytest.raises(seen):
        write_together(tmp_path, {"stale": None, "a": "new", "b": "new", "c": "new"})
    assert contents(tmp_path) == before


def test_a_failed_first_write_leaves_no_folder(tmp_path, monkeypatch):
    fail_at(monkeypatch, "fsync", 0, OSError(errno.ENOSPC, "No space left"))
    with pytest.raises(InputError, match="No space left"):
        write_atomic(tmp_path / "report" / "a", "new")
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    "name, safe", [("../../etc", "etc"), ("..", "plant"), ("a/b\\c", "a_b_c"), ("Öl 2", "Öl_2")]
)
def test_a_name_is_one_harmless_path_component(name, safe):
    assert safe_name(name) == safe
