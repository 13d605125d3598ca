"""Which proof a certificate holds, and whether it supports the verdict."""

from typing import Any

from sofverify.oracle.checker import cells, loops, positivity
from sofverify.oracle.checker.document import Rejected, System, Verification, damaged, expect, field

_PROOFS = {
    "lyapunov": ("stabilizable", loops.check_lyapunov),
    "routh": ("stabilizable", loops.check_routh),
    "hidden_mode": ("not_stabilizable", loops.check_hidden_mode),
    "cells": ("not_stabilizable", cells.check_cells),
    "crossings": ("not_stabilizable", cells.check_crossings),
    "positivity": ("not_stabilizable", positivity.check_positivity),
}


def check_certificate(document: Any) -> Verification:
    """Recheck a parsed certificate. A damaged one raises `InputError`."""
    system, verdict = System.read(document), field(document, "verdict", str)
    kind = field(field(document, "proof", dict), "kind", str)
    if kind not in _PROOFS:
        raise damaged(f"the proof's kind {kind[:30]!r} is none of {', '.join(_PROOFS)}")
    proves, check = _PROOFS[kind]
    reading = "continuous" if system.continuous else "discrete"
    try:
        expect(verdict == proves, f"a {kind} proof cannot show the verdict {verdict[:30]!r}")
        return Verification(True, f"{check(system, document)} Read in {reading} time.")
    except Rejected as flaw:
        return Verification(False, f"The proof fails: {flaw}. Read in {reading} time.")
