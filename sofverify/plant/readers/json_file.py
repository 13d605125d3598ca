"""JSON files."""

import json
import re
from typing import Any

import numpy as np

from sofverify.errors import InputError
from sofverify.plant.limits import MAX_NESTING, MAX_STATES
from sofverify.plant.variables import Variables

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_LONG_ROW = re.compile(rf"\[(?:[^\[\]{{}},]*+,){{{MAX_STATES}}}")
_MATRIX_KEY = re.compile(r'"([A-DQRa-dqr][dc2]?)"\s*:\s*(?:\[\s*)?(?=\[)')
_NUMBER = re.compile(r"\s*[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+/[1-9]\d*)\s*", re.ASCII)


def parse_json(text: str) -> Any:
    """Any JSON value, within the nesting limit and with no key given twice."""
    letters = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), dtype=np.uint8)
    opens = (letters == ord("[")) | (letters == ord("{"))
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING}. Flatten it.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno} ({error.msg}). "
            "Correct it there, or save the file again."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits. Round it.") from None


def read_json(text: str, bare: str | None = None) -> Variables:
    for key in _MATRIX_KEY.finditer(text):
        if _LONG_ROW.match(text, key.end()):
            raise InputError(f"{key[1]} is past the limit of {MAX_STATES} states. Reduce the model first.")
    document = parse_json(text)
    if isinstance(document, list) and len(document) == 1 and isinstance(document[0], dict):
        document = document[0]
    if not isinstance(document, dict):
        if bare is None:
            raise InputError('the JSON is not an object. Write {"A": [[...]], "B": [[...]], "C": [[...]]}.')
        document = {bare: document}
    return _with_numbers(document)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if result.setdefault(key, value) is not value and result[key] != value:
            raise InputError(f"the key {key[:30]!r} is given twice with different values. Keep one.")
    return result


def _with_numbers(value: Any) -> Any:
    """Turn quoted numbers, such as the "1/10" of a certificate, into floats."""
    if isinstance(value, dict):
        return {key: item if key.lower() == "name" else _with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [item if type(item) is float else _with_numbers(item) for item in value]
    if isinstance(value, str) and len(value) < 1000 and _NUMBER.fullmatch(value):
        numerator, _, denominator = value.partition("/")
        try:
            return int(numerator) / int(denominator) if denominator else float(value)
        except OverflowError:
            return np.inf
    return value
