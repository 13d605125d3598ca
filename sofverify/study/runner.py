"""Run trials on every core or on a Dask cluster, keeping each result as it arrives."""

import contextlib
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

import pandas as pd
from joblib import Parallel, delayed, parallel_config

from sofverify.errors import InputError, check_count
from sofverify.files import StrPath
from sofverify.progress import Progress, silent
from sofverify.study.store import Row, Store, encode, fingerprint, labels_of, trial_key
from sofverify.threads import blas_threads_for

_CHUNK = 2000
"""Trials in memory at once."""


class Results:
    """The rows of a study, in the order of its trials. They stay on disk until they are asked for."""

    def __init__(self, store: Store) -> None:
        self.store = store
        weakref.finalize(self, store.close)

    def __iter__(self) -> Iterator[Row]:
        yield from self.store.rows()  # holds on to self, whose end closes the store

    def table(self) -> pd.DataFrame:
        """All rows: the settings, the results, and ``error``, which is empty unless the trial failed."""
        table = pd.DataFrame(self)
        return table[[*(name for name in table if name != "error"), "error"]] if len(table) else table


def run_trials(
    trial: Callable[..., Row | list[Row]],
    settings: Iterable[Mapping[str, Any]],
    checkpoint: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Call ``trial(**each)`` for each of ``settings``, except where the checkpoint has its result.

    Parameters
    ----------
    trial : callable
        Returns a row as a dict, or a list of rows. It must take its randomness from its settings.
    settings : iterable of dict
    checkpoint : str or path, optional
        An SQLite file. A result is reused only for the same settings, code and library versions.
    jobs : int, optional
        Local worker processes; every core by default.
    scheduler : str, optional
        The address of a Dask scheduler whose workers have sofverify installed.
    progress : callable, optional

    Returns
    -------
    Results
    """
    if jobs is not None:
        check_count("jobs", jobs)
    results, code, remaining = Results(Store(checkpoint)), fingerprint(trial), iter(settings)
    store = results.store
    with _backend(scheduler):
        while chunk := list(islice(remaining, _CHUNK)):
            keyed = [(trial_key(code, each), each) for each in chunk]
            pending = {key: each for key, each in keyed if store.want(key, labels_of(each))}
            for key, failed, rows in _outcomes(trial, pending, -1 if scheduler else jobs or -1):
                store.keep(key, failed, rows)
                del pending[key]
                progress("running trials", 1 - len(pending) / len(chunk))
    return results


def _outcomes(
    trial: Callable[..., Any], pending: Mapping[str, Any], jobs: int
) -> Iterator[tuple[str, bool, str]]:
    """The caller takes each finished trial out of ``pending``."""
    while pending:
        try:
            calls = [delayed(_attempt)(trial, key, each) for key, each in pending.items()]
            yield from Parallel(jobs, return_as="generator_unordered", batch_size=1)(calls)
        except BrokenProcessPool:
            # Some trial killed its worker. Those that may have been under way run alone, to find it.
            for key, each in list(islice(pending.items(), 8)):
                try:
                    yield Parallel(2)([delayed(_attempt)(trial, key, each)])[0]
                except BrokenProcessPool as error:
                    yield key, True, encode([{"error": f"The worker failed: {str(error).splitlines()[0]}"}])


def _attempt(trial: Callable[..., Any], key: str, settings: Mapping[str, Any]) -> tuple[str, bool, str]:
    try:
        with blas_threads_for(1):  # the thread count changes how sums are rounded
            result = trial(**settings)
        return (
            key,
            False,
            encode([{**row, "error": ""} for row in ([result] if isinstance(result, Mapping) else result)]),
        )
    except Exception as error:
        return key, True, encode([{"error": f"{type(error).__name__}: {error}"}])


@contextlib.contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client, parallel_config(backend="dask"):
        yield
