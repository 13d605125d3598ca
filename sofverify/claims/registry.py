"""How a claim is stated: the decorators, and what a check returns."""

import runpy
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from sofverify.errors import InputError, check_choice
from sofverify.files import StrPath
from sofverify.theory import FORMS

Check = TypeVar("Check", bound=Callable[..., Any])


@dataclass(frozen=True)
class Inequality:
    """The statement left ≤ right, best written so that both sides are positive.

    Attributes
    ----------
    left, right : number
    estimated : bool
        Whether a side is only an estimate. A breach is then inconclusive, never a violation.
    """

    left: Any
    right: Any
    estimated: bool = False


@dataclass(frozen=True)
class Trials:
    """Independent trials of a claim that may fail with probability ``delta``. A ratio above 1 fails."""

    ratios: Sequence[float]
    delta: float
    note: str


class Unmet(Exception):
    """A claim says nothing here, for the reason given."""

    def __init__(self, reason: str, verdict: str = "not_applicable") -> None:
        super().__init__(reason)
        self.verdict = verdict


def require(condition: Any, reason: str, verdict: str = "not_applicable") -> None:
    """State a hypothesis. A case that does not meet it is left out.

    Parameters
    ----------
    condition : bool
    reason : str
        What the report says if no case meets it.
    verdict : str
        The verdict then.
    """
    if not condition:
        raise Unmet(reason, verdict)


@dataclass(frozen=True)
class Claim:
    """One statement in one form. ``erratum`` says why it is known to be wrong, if it is."""

    id: str
    form: str
    check: Callable[..., Any]
    at_points: bool
    erratum: str

    @property
    def statement(self) -> str:
        return " ".join((self.check.__doc__ or self.id).strip().split("\n\n")[0].split())

    @property
    def is_ours(self) -> bool:
        return self.check.__module__.startswith("sofverify.")


CLAIMS: dict[tuple[str, str], Claim] = {}
"""Every claim by id and form, in the paper's order and then the user's."""


def claim(id: str, forms: Sequence[str] = ("printed",), erratum: str = "") -> Callable[[Check], Check]:
    """Register an inequality, which the audit then checks and `falsify` searches.

    The function takes a `Point` and the `Constants` at it, and returns an `Inequality` or a list.

    Parameters
    ----------
    id : str
    forms : sequence of {"printed", "repaired", "sharpened"}
        The sets of constants to check it with.
    erratum : str
        Why the printed form is known to be false; its violation then does not fail an audit.
    """
    return _register(id, forms, erratum, at_points=True)


def run_claim(id: str, forms: Sequence[str] = ("printed",), erratum: str = "") -> Callable[[Check], Check]:
    """The same for a claim about a whole run or about chance. It takes a `Survey` and a form."""
    return _register(id, forms, erratum, at_points=False)


def _register(id: str, forms: Sequence[str], erratum: str, at_points: bool) -> Callable[[Check], Check]:
    if not isinstance(id, str):
        raise InputError('A claim needs an id: write @claim("my.bound").')

    def decorate(check: Check) -> Check:
        for form in [forms] if isinstance(forms, str) else forms:
            check_choice("form", form, FORMS)
            if any(
                other.id == id and other.is_ours and not check.__module__.startswith("sofverify.")
                for other in CLAIMS.values()
            ):
                raise InputError(f"The id {id} belongs to one of the paper's claims. Choose another.")
            CLAIMS[id, form] = Claim(id, form, check, at_points, erratum if form == "printed" else "")
        return check

    return decorate


def find_claim(id: str, form: str) -> Claim:
    """The claim in this form. One that a form leaves alone is the same as in the form before."""
    check_choice("form", form, FORMS)
    for candidate in FORMS[FORMS.index(form) :: -1]:
        if (id, candidate) in CLAIMS:
            return CLAIMS[id, candidate]
    known = ", ".join(dict.fromkeys(other.id for other in CLAIMS.values() if other.at_points))
    raise InputError(
        f"There is no {form} claim {id[:60]!r}. Load your own with --claims FILE, or choose one of: {known}."
    )


def load_claims(path: StrPath) -> None:
    """Run a Python file of your own, so that its claims register.

    Parameters
    ----------
    path : str or path
    """
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file. Give a Python file that uses @claim.")
    before = dict(CLAIMS)
    try:
        runpy.run_path(str(path), run_name="user_claims")
    except Exception as error:
        raise InputError(f"{path}: {describe_failure(error, str(path))}") from error
    if before == CLAIMS:
        raise InputError(f"{path}: it states no claim. Decorate a function with @claim(...).")


def describe_failure(error: Exception, filename: str) -> str:
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename
    ]
    return f"{type(error).__name__}{f' at line {lines[-1]}' if lines else ''}: {error}"
