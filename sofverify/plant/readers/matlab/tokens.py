"""From text to statements, each a list of tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sofverify.errors import InputError
from sofverify.plant.limits import MAX_NESTING, MAX_STATES, check_shape

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]+|\.\.\.[^\n]*\n?)
    |(?P<comment>[%#][^\n]*)
    |(?P<number>(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?(?!\w))
    |(?P<name>\w+)
    |(?P<symbol>\.?[*/\\^]=|[=~!<>+-]=|\.[*/\\^']|\n|.)""",
    re.VERBOSE | re.ASCII,
)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_PLAIN_MATRIX = re.compile(r"\[([-+\d.eE\s,;]*+)\]", re.ASCII)
_EMPTY_ENTRY = re.compile(r"(?:^|[,;\n])[ \t]*+,")
_BLOCK_MARK = re.compile(r"[ \t]*[%#]([{}])[ \t]*")
_PASTED = str.maketrans({"−": "-", "\u00a0": " ", "’": "'", "‘": "'"})
_CLOSING = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True, slots=True)
class Token:
    """``kind`` is "name", "value" (a number, plain matrix or string), or the symbol itself."""

    kind: str
    value: Any
    line: int
    spaced: bool


def statements(text: str) -> Iterator[list[Token]]:
    text = _without_block_comments(text.translate(_PASTED)) + "\n"
    tokens: list[Token] = []
    opened: list[Token] = []
    position, line, spaced = 0, 1, False
    while position < len(text):
        found = _TOKEN.match(text, position)
        assert found is not None
        kind, value = found.lastgroup, found[0]
        in_list = bool(opened) and opened[-1].kind != "("
        after_operand = bool(tokens) and tokens[-1].kind in ("name", "value", ")", "]", "}", "'", ".'")
        # After a space, a quote opens a string in a list and in a command such as: disp 'text'.
        transposes = after_operand and not (spaced and (in_list or len(tokens) == 1))
        item: Any = value
        if kind == "number":
            kind, item = "value", np.array([[float(value.lower().replace("d", "e"))]])
        elif value == '"' or (value == "'" and not transposes):
            if not (found := _STRING.match(text, position)):
                raise InputError(f"line {line}: a string is not closed. Add the closing quote.")
            kind, item = "value", found[0][1:-1]
        elif value == "[" and (plain := _PLAIN_MATRIX.match(text, position)):
            numbers = _plain_matrix(plain[1], line)
            if numbers is not None:
                kind, item, found = "value", numbers, plain
        token = Token(value if kind == "symbol" else str(kind), item, line, spaced)
        position, line, spaced = found.end(), line + found[0].count("\n"), kind == "space"
        if kind in ("space", "comment"):
            if value.startswith("...") and re.match(r"[ \t]*[%#]", text[position : position + 200]):
                position, line = text.index("\n", position) + 1, line + 1  # a comment inside a continued line
            continue
        if token.kind in _CLOSING:
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise InputError(
                    f"line {line}: brackets nest deeper than the limit of {MAX_NESTING}. Flatten them."
                )
        elif token.kind in _CLOSING.values() and (not opened or _CLOSING[opened.pop().kind] != token.kind):
            raise InputError(f"line {line}: {token.kind} closes nothing. Check the brackets.")
        if token.kind in ("\n", ";", ",") and not opened:
            if tokens:
                yield tokens
            tokens = []
        else:
            tokens.append(token)
    if opened:
        raise InputError(f"line {opened[-1].line}: {opened[-1].kind} is never closed. Is the text complete?")
    if tokens:
        yield tokens


def _without_block_comments(text: str) -> str:
    """Also without the prompts of a pasted session. Line numbers stay."""
    lines, depth = [], 0
    for line in text.split("\n"):
        if mark := _BLOCK_MARK.fullmatch(line):
            depth = max(0, depth + (1 if mark[1] == "{" else -1))
        lines.append("%" if depth else line.removeprefix(">>"))
    return "\n".join(lines)


def _plain_matrix(body: str, line: int) -> np.ndarray | None:
    """A literal of numbers alone, read at once; None if it needs the full parser."""
    rows = []
    for text in re.finditer(r"[^;\n]+", body):
        if cells := text[0].replace(",", " ").split(maxsplit=MAX_STATES):
            try:
                if len(cells) > MAX_STATES:  # the last cell holds the rest of the row
                    cells.pop()
                    rows.append(np.array([*map(float, cells), 0.0]))
                else:
                    rows.append(np.array([*map(float, cells)]))
            except ValueError:
                return None
            check_shape(f"line {line}: a matrix", (len(rows), len(rows[-1])))
    if _EMPTY_ENTRY.search(body) or len({len(row) for row in rows}) != 1:
        return None
    return np.array(rows)
