"""Reading the fields of a certificate. A damaged file is bad input; a false proof is `Rejected`."""

import re
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat, fmpz

from sofverify.errors import InputError

_RATIONAL = re.compile(
    r"\s*([+-]?)(?=\.?\d)(\d*)(?:/(0*[1-9]\d*)|(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))?)\s*", re.ASCII
)
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a whole number"}


@dataclass(frozen=True)
class Verification:
    """Whether a file proves what it says, and why."""

    valid: bool
    reason: str


class Rejected(Exception):
    """The proof is well formed but does not hold."""


def expect(condition: Any, flaw: str) -> None:
    if not condition:
        raise Rejected(flaw)


def damaged(problem: str) -> InputError:
    return InputError(f"{problem}. The file is damaged: write it again with decide or falsify.")


def field(parent: Any, name: str, kind: type) -> Any:
    if not isinstance(parent, dict) or name not in parent:
        raise damaged(f"the field {name!r} is missing")
    if type(parent[name]) is not kind:
        raise damaged(f"the field {name!r} is not {_KINDS[kind]}")
    return parent[name]


def rational(value: Any, name: str) -> fmpq:
    """A decimal or a fraction. A JSON float stands for its shortest decimal."""
    parts = _RATIONAL.fullmatch(repr(value) if type(value) in (int, float) else str(value))
    if parts is None:
        raise damaged(f"{name} holds {str(value)[:30]!r}, which is not a number")
    sign, whole, denominator, decimals, exponent = parts.groups("")
    digits = fmpz(sign.strip("+") + whole + decimals)
    shift = int(exponent or 0) - len(decimals)
    return fmpq(digits * 10**shift, fmpz(denominator or 1)) if shift >= 0 else fmpq(digits, 10**-shift)


def matrix(parent: Any, name: str, rows: int | None = None, columns: int | None = None) -> fmpq_mat:
    lists = field(parent, name, list)
    if not lists or not all(type(row) is list and row and len(row) == len(lists[0]) for row in lists):
        raise damaged(f"{name} is not a list of rows of equal length")
    if rows not in (None, len(lists)) or columns not in (None, len(lists[0])):
        raise damaged(f"{name} is {len(lists)}×{len(lists[0])}, which does not fit the plant")
    return fmpq_mat([[rational(entry, name) for entry in row] for row in lists])


def indices(value: Any, name: str, count: int) -> list[int]:
    if type(value) is not list or not all(type(index) is int and 0 <= index < count for index in value):
        raise damaged(f"{name} is not a list of indices below {count}")
    return value


@dataclass(frozen=True)
class System:
    """The plant of a certificate."""

    A: fmpq_mat
    B: fmpq_mat
    C: fmpq_mat
    continuous: bool

    @classmethod
    def read(cls, document: Any) -> "System":
        plant = field(document, "plant", dict)
        A = matrix(plant, "A", columns=len(field(plant, "A", list)))
        B, C = matrix(plant, "B", rows=A.nrows()), matrix(plant, "C", columns=A.nrows())
        return cls(A, B, C, field(plant, "continuous", bool))

    def gain(self, document: Any) -> fmpq_mat:
        """The gain, which stands both beside ``plant`` and inside it."""
        places = [place for place in (document, document["plant"]) if "gain" in place] or [document]
        copies = [matrix(place, "gain", self.B.ncols(), self.C.nrows()) for place in places]
        expect(copies[0] == copies[-1], "the two copies of the gain differ")
        return copies[0]
