"""From the named variables of a file to a Plant: which ones are the plant, and in which time base."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sofverify.errors import InputError
from sofverify.plant.matrices import real_array
from sofverify.plant.model import Plant

Variables = Mapping[str, Any]
"""Names to values; a struct is a nested mapping."""

_RELEVANT = re.compile(r"[a-eqr]([dc]|_[dc])?|[bc][12]|d22|ts|dt|continuous|name|k|gain", re.IGNORECASE)


@dataclass(frozen=True)
class Unreadable:
    """Stands for a variable that could not be read. It is an error only if the plant needs it."""

    reason: str
    may_be_plant: bool = False


def is_relevant(name: str) -> bool:
    """Whether a variable of this name can be part of a plant or a gain."""
    return _RELEVANT.fullmatch(name) is not None


def lookup(variables: Variables, *names: str) -> Any:
    """The value of the first of ``names`` that is present, in any letter case; else None.

    The usual spelling wins over others, so a damping ``c`` beside the matrix ``C`` is ignored.
    """
    for name in names:
        keys = [name] if name in variables else [k for k in variables if k.strip().lower() == name.lower()]
        if len(keys) > 1:
            raise InputError(f"{' and '.join(keys)} could each be {name}. Keep one of them.")
        value = variables[keys[0]] if keys else None
        if isinstance(value, Unreadable):
            raise InputError(value.reason)
        if value is not None:
            return value
    return None


def build_plant(variables: Variables, name: str, dt: float | None, continuous: bool, discrete: bool) -> Plant:
    """The plant among ``variables``, read under the caller's options."""
    scope = _plant_scope(variables)
    notices: list[str] = []
    wants_continuous = continuous or dt is not None
    suffix, set_is_continuous = _choose_set(scope, wants_continuous, discrete)
    scope = _without_scalars_of_other_case(scope, suffix, notices)
    A, B, C = _control_channel(scope, suffix, notices)

    timed = scope if _has(scope, "Ts", "dt", "continuous") else variables
    is_continuous, period = _time_base(timed, set_is_continuous, len(_sets(scope)) > 1)
    if is_continuous is False and wants_continuous:
        option = "--continuous" if dt is None else "--dt"
        raise InputError(
            f"the file says that the plant is discrete{f' (Ts = {period:g})' if period else ''}, "
            f"but {option} reads it as continuous. Drop {option}, or correct the file."
        )
    if is_continuous and discrete:
        raise InputError("the file says that the plant is continuous. Drop --discrete, or correct the file.")
    if is_continuous is None and not (wants_continuous or discrete):
        notices.append(
            "No time base is given, so the plant was read as discrete. "
            "If it is continuous, pass --dt T to sample it (or --continuous for decide)."
        )

    title = next((v for k, v in {**variables, **scope}.items() if k.lower() == "name"), None)
    Q, R = (_first(letter, suffix, scope, variables) for letter in "QR")
    plant = Plant(
        *(A, B, C, Q, R),
        continuous=bool(is_continuous) or wants_continuous,
        dt=period,
        name=_printable(title if isinstance(title, str) and title.strip() else name),
        notices=tuple(notices),
    )
    return plant if dt is None else plant.sampled(dt)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()[:200]


def _first(letter: str, suffix: str, *scopes: Variables) -> Any:
    found = (lookup(scope, letter + suffix, letter) for scope in scopes)
    return next((value for value in found if value is not None), None)


def _has(variables: Variables, *names: str) -> bool:
    present = {key.strip().lower() for key, value in variables.items() if value is not None}
    return any(name.lower() in present for name in names)


def _sets(variables: Variables) -> list[str]:
    """The suffixes under which a state matrix and an input matrix are both present."""
    return [
        suffix
        for suffix in ("", "c", "_c", "d", "_d")
        if _has(variables, "A" + suffix) and _has(variables, "B" + suffix, *(() if suffix else ("B2",)))
    ]


def _scopes(variables: Variables, path: str) -> dict[str, Variables]:
    found = {path or "the loose variables": variables} if _sets(variables) else {}
    for key, value in variables.items():
        if isinstance(value, Mapping):
            found |= _scopes(value, f"{path}.{key}".lstrip("."))
    return found


def _same_json(first: Variables, second: Variables) -> bool:
    """An audit's JSON holds its plant twice."""
    return all(isinstance(scope.get("A"), list) for scope in (first, second)) and first == second


def _plant_scope(variables: Variables) -> Variables:
    scopes = _scopes(variables, "")
    if scopes:
        first, *others = scopes.values()
        if not all(_same_json(first, other) for other in others):
            raise InputError(f"there is more than one plant ({', '.join(scopes)}). Save one plant per file.")
        return first
    for value in variables.values():
        if isinstance(value, Unreadable) and value.may_be_plant:
            raise InputError(value.reason)
    missing = "B" if _has(variables, "A") else "A"
    found = ", ".join(_printable(key)[:30] for key in list(variables)[:12]) or "nothing"
    raise InputError(f"there is no matrix {missing} (found: {found}). Name the matrices A, B and C.")


def _choose_set(scope: Variables, continuous: bool, discrete: bool) -> tuple[str, bool | None]:
    """The suffix of the set to read, and whether its name says that it is continuous."""
    sets = _sets(scope)
    if len(sets) == 1:
        return sets[0], {"c": True, "d": False}.get(sets[0][-1:])
    names = " and ".join(f"A{suffix}, B{suffix}" for suffix in sets)
    if len(sets) > 2 or sets[0][-1:] == sets[1][-1:]:
        raise InputError(f"there is more than one plant ({names}). Save one plant per file.")
    if not (continuous or discrete):
        raise InputError(
            f"there is both a continuous and a discrete set ({names}). "
            "Choose one: --discrete, or --dt T or --continuous."
        )
    # Beside Ad, a plain A is the continuous one; beside Ac, it is the discrete one.
    continuous_set, discrete_set = sets if sets[1].endswith("d") else sets[::-1]
    return (continuous_set, True) if continuous else (discrete_set, False)


def _without_scalars_of_other_case(scope: Variables, suffix: str, notices: list[str]) -> Variables:
    """Beside an upper-case A, a scalar or computed c, d, e, q or r is a parameter, not a matrix."""
    if "A" + suffix not in scope:
        return scope
    is_matrix = isinstance(scope["A" + suffix], np.ndarray)
    ignored = [
        key
        for key in "cdeqr"
        if is_matrix and key in scope and key.upper() not in scope
        if isinstance(scope[key], Unreadable) or getattr(scope[key], "size", 0) == 1
    ]
    if ignored:
        notices.append(
            f"Ignored {', '.join(ignored)}: the matrices here are in upper case. "
            "Rename it if it belongs to the plant."
        )
    return {key: value for key, value in scope.items() if key not in ignored}


def _control_channel(scope: Variables, suffix: str, notices: list[str]) -> tuple[Any, Any, Any]:
    generalized = not suffix and _has(scope, "B2")
    if generalized:
        B, C = lookup(scope, "B2"), lookup(scope, "C2", "C")
        notices.append(f"Read as a generalized plant: B2 and {'C2' if _has(scope, 'C2') else 'C'} are used.")
        if _has(scope, "B") and not _has(scope, "C2"):
            raise InputError("there are both B and B2 but no C2. Keep the one that the controller drives.")
    else:
        B, C = lookup(scope, "B" + suffix), lookup(scope, "C" + suffix, "C", "C2")
    if C is None and _has(scope, "C1", "Cc", "Cd", "C_c", "C_d"):
        raise InputError(f"there is an output matrix, but not one named C{suffix}. Rename the measured one.")

    # In a generalized plant D is the whole block matrix, and D22 alone leads from u to y.
    names = ["D22"] if generalized and _has(scope, "D22") else ["D" + suffix, "D", "D22"]
    D = lookup(scope, *names)
    if D is not None and not _is_empty(D) and real_array("D", D).any():
        raise InputError(
            f"{next(name for name in names if _has(scope, name))} is not zero, and feedthrough is not "
            "supported. Remove it, find K for y = Cx, and apply (I − KD)⁻¹K to the real output."
        )
    A, E = lookup(scope, "A" + suffix), lookup(scope, "E" + suffix, "E")
    if E is not None and not _is_empty(E) and not isinstance(E, str | Mapping):
        E, shape = np.atleast_2d(real_array("E", E)), np.atleast_2d(real_array("A", A)).shape
        if E.shape == shape and not np.array_equal(E, np.eye(*shape)):
            raise InputError(
                "E is not the identity, and descriptor plants are not supported. Pass E⁻¹A, E⁻¹B."
            )
    return A, B, C


def _is_empty(value: Any) -> bool:
    return value == [] if isinstance(value, list) else 0 in getattr(value, "shape", ())


def _time_base(
    variables: Variables, set_is_continuous: bool | None, two_sets: bool
) -> tuple[bool | None, float | None]:
    """Whether the file says continuous (None if it is silent), and its sampling time."""
    if two_sets and set_is_continuous:
        return True, None  # a sampling time in the file belongs to the discrete set
    periods = {
        _period(name, value) for name in ("Ts", "dt") if (value := lookup(variables, name)) is not None
    }
    if len(periods) > 1:
        raise InputError("Ts and dt disagree. Keep one of them.")
    said = {period == 0 for period in periods}
    flag = lookup(variables, "continuous")
    if flag is not None:
        said.add(bool(real_array("continuous", flag).any()))
    if set_is_continuous is not None:
        said.add(set_is_continuous)
    if len(said) > 1:
        raise InputError(
            "the file calls the plant both continuous and discrete (see Ts, dt, continuous and the names "
            "of the matrices). Ts = 0 is continuous; a Ts above 0 means that it is already sampled."
        )
    return (said.pop() if said else None), next((period for period in periods if period > 0), None)


def _period(name: str, value: Any) -> float:
    if value is True or getattr(value, "dtype", None) == np.dtype(bool) and np.all(value):
        return -1.0  # python-control's "discrete, period unknown"
    array = real_array(name, value)
    if array.size != 1 or (array.item() < 0 and array.item() != -1):
        raise InputError(f"{name} must be one number: 0 for continuous, the sampling time, or -1 if unknown.")
    return float(array.item())
