"""Shrink a violation to a small plant with short numbers."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sofverify.claims.case import SCALARS, Case
from sofverify.claims.point import Point, Site
from sofverify.claims.registry import Unmet
from sofverify.errors import InputError
from sofverify.plant import Plant

Parts = dict[str, Any]
"""The matrices of a plant and the fields of a case, by name."""

_AXES = {"A": "nn", "B": "nm", "C": "pn", "Q": "nn", "R": "mm", "gain": "mp", "step": "mp"}


def shrink(point: Point, still_breaks: Callable[[Point], bool]) -> Point:
    """Greedily take each simplification after which ``still_breaks``. The step is made explicit first."""
    case = point.case
    if point.moves:
        case = replace(case, step=next(iter(point.moves.values())).step, relative=False)
    parts: Parts = {**{name: getattr(point, name) for name in "ABCQR"}, **vars(case)}
    if not still_breaks(best := _point(parts)):
        return point
    for _ in range(4):
        before = best
        for simpler in _simplifications(parts):
            try:
                trial = _point({**parts, **simpler})
            except (InputError, Unmet):
                continue
            if _is_ordinary(trial) and still_breaks(trial):
                parts.update(simpler)
                best = trial
        if best is before:
            break
    return best


def _is_ordinary(point: Point) -> bool:
    """A plant with no dynamics, input or output, or one with no discount, would convince nobody."""
    return point.stable and point.gamma < 1 and all(matrix.any() for matrix in (point.A, point.B, point.C))


def _point(parts: Parts) -> Point:
    plant = Plant(*(parts[name] for name in "ABCQR"), name="counterexample")
    case = Case(**{name: value for name, value in parts.items() if name not in "ABCQR"})
    case.check(plant.spectral_radius())
    return Point(Site(plant, case.gain, case.gamma), case)


def _simplifications(parts: Parts) -> Iterator[Parts]:
    """Changes to try, boldest first. Each is made from ``parts`` as they are by then."""
    for axis, (name, place) in {"n": ("A", 0), "m": ("B", 1), "p": ("C", 0)}.items():
        for index in reversed(range(parts[name].shape[place])):
            if parts[name].shape[place] > 1:
                yield {key: _without(parts[key], axes, axis, index) for key, axes in _AXES.items()}
    if parts["gain"].any():
        yield {"A": parts["A"] - parts["B"] @ parts["gain"] @ parts["C"], "gain": 0 * parts["gain"] + 0.0}
    weights = {name: np.eye(len(parts[name])) for name in "QR"}
    if any((parts[name] != weights[name]).any() for name in "QR"):
        yield weights
    if parts["t"] > 1:
        yield {"t": 1}
    for name in (*SCALARS, *_AXES):
        for entry in np.ndindex(np.shape(parts[name])):
            for short in _shorter(float(np.asarray(parts[name])[entry])):
                value = np.array(parts[name], dtype=float)
                if _length(short) < _length(float(value[entry])):
                    value[entry] = short
                    yield {name: value if entry else short}


def _without(matrix: Any, axes: str, axis: str, index: int) -> Any:
    for place, letter in enumerate(axes):
        if letter == axis:
            matrix = np.delete(matrix, index, place)
    return matrix


def _shorter(value: float) -> list[float]:
    rounded = [float(f"{value * factor:.{digits}g}") for digits in (1, 2, 3, 5) for factor in (1, 0.7, 0.03)]
    return [0.0, 1.0, 0.5, 2.0, 0.1, 10.0, 100.0, 0.01, 1000.0, 0.001, *rounded]


def _length(value: float) -> float:
    """Digits, then distance from 1."""
    if value == 0:
        return 0
    digits = len(f"{abs(value):.16e}".partition("e")[0].replace(".", "").rstrip("0"))
    return (
        min(digits, len(repr(abs(value)).partition("e")[0].replace(".", "").strip("0")))
        + abs(np.log10(abs(value))) / 4
    )
