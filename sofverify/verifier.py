"""verify(): recheck a certificate or a counterexample."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sofverify.errors import InputError
from sofverify.files import FORMAT, StrPath
from sofverify.oracle.checker import Verification, check_certificate
from sofverify.oracle.checker.document import damaged, field
from sofverify.plant.readers import naming
from sofverify.plant.readers.json_file import parse_json
from sofverify.plant.readers.text import decode, read_bytes


def verify(source: StrPath | Mapping[str, Any]) -> Verification:
    """Recheck a certificate or a counterexample in exact and ball arithmetic.

    Parameters
    ----------
    source : str, path or mapping
        A file from ``decide`` or ``falsify``, or its parsed content.

    Returns
    -------
    Verification
        With ``valid`` and ``reason``.

    Raises
    ------
    InputError
        If the file is damaged.
    """
    if isinstance(source, Mapping):
        return _check(dict(source))
    with naming(Path(source)):
        return _check(parse_json(decode(read_bytes(Path(source)))))


def _check(document: Any) -> Verification:
    if not isinstance(document, dict) or "kind" not in document:
        raise InputError(
            "this is neither a certificate nor a counterexample. "
            "Write one with decide --certificate or falsify --out."
        )
    if field(document, "format", int) != FORMAT:
        raise InputError(
            f"the format is {document['format']}, and this version reads format {FORMAT}. Upgrade sofverify."
        )
    if document["kind"] == "certificate":
        return check_certificate(document)
    if document["kind"] != "counterexample":
        raise damaged("the field 'kind' is neither certificate nor counterexample")
    from sofverify.claims.counterexample import check_counterexample

    return check_counterexample(document)
