"""One matrix as CSV or plain text.

Some tables can be read two ways: 0,5 is one number or two, and a first row 0,1,2 is a header or data.
A is square, which settles both for it; the other files of its folder are then read in its `Style`.
"""

import csv
import re
import string
from dataclasses import dataclass

import numpy as np

from sofverify.arrays import Array
from sofverify.errors import InputError
from sofverify.plant.limits import MAX_STATES

_NUMBER = re.compile(
    r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?|nan|inf(?:inity)?)", re.ASCII | re.IGNORECASE
)
_COMMENT = re.compile(r"\s*(?:#(?!N/A|#|[A-Z/0]+[!?])|%|//|\"?sep=.\"?\s*$)")
_BLANK = re.compile(r"[\s,;\"]*")
_ONE_COMMA = re.compile(r"\s*[+-]?\d+(?:,\d+)?(?:[eE][+-]?\d+)?\s*")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_INDEX_NAMES = {"", "index", "idx", "row", "unnamed: 0"}
_TYPED = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " "})

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Style:
    """How a folder's A is written. ``decimal_comma`` is None where A does not show it."""

    order: int
    decimal_comma: bool | None
    counted_header: bool
    counted_index: bool
    states: list[str]


def read_table(text: str, name: str, style: Style | None = None) -> tuple[Array, Style]:
    """The matrix, and the style that it shows."""
    lines = [
        (number, line)
        for number, line in enumerate(text.translate(_TYPED).split("\n"), start=1)
        if not (_BLANK.fullmatch(line) or _COMMENT.match(line))
    ]
    if not lines:
        raise InputError("there are no numbers. Write one row of the matrix per line.")
    if len(lines) > MAX_STATES + 50 or max(lines[-1][1].count(mark) for mark in ",;\t") > 2 * MAX_STATES + 50:
        raise InputError(f"the table is past the limit of {MAX_STATES} states. Reduce the model first.")
    letter = name[:1].upper() if len(name) < 3 or name[1] == "_" else ""
    delimiter, decimal_comma = _delimiter([line for _, line in lines], letter, style)
    labelled, header = _without_titles(_split(lines, delimiter))
    rows, counted_header, counted_index = _without_counters(labelled, header, letter, style)
    for number, cells in rows:
        if len(cells) != len(rows[0][1]) or not cells:
            raise InputError(
                f"line {number} has {len(cells)} entries, "
                f"but line {rows[0][0]} has {len(rows[0][1])}. Make them equal."
            )
        for column, cell in enumerate(cells, start=1):
            if not _NUMBER.fullmatch(cell):
                what = f"{cell[:20]!r} is not a number" if cell else "the cell is empty"
                raise InputError(f"line {number}, entry {column}: {what}. Write a plain number there.")

    commas = [cell for _, cells in rows for cell in cells if "," in cell]
    points = any("." in cell for _, cells in rows for cell in cells)
    if commas and points:
        raise InputError(
            "numbers use both commas and points. Use one decimal mark and no thousands separator."
        )
    if (
        commas
        and all(map(_THOUSANDS.fullmatch, commas))
        and not (decimal_comma or (style and style.decimal_comma))
    ):
        raise InputError(
            f"{commas[0]} may have a decimal comma or a thousands separator. Write it with a decimal point."
        )
    values = np.array(
        [
            [float(cell.replace(",", ".").replace("d", "e").replace("D", "e")) for cell in cells]
            for _, cells in rows
        ]
    )
    shown = True if commas else False if points else decimal_comma
    height, width = values.shape
    across = header[-width:] if len(header) >= width else []
    down = [cells[0] for _, cells in labelled[-height:] if len(cells) > width]
    states = style.states if style else []
    for labels in {"A": [across, down], "Q": [across, down], "B": [down], "C": [across]}.get(letter, []):
        _check_order(labels, states)
        states = states or labels
    return values, Style(height, shown, counted_header, counted_index, states)


def _check_order(labels: list[str], states: list[str]) -> None:
    """Entries are read by position, so the labels of states must not say otherwise."""
    numbered = len({label.rstrip(string.digits) for label in labels}) == 1
    expected = sorted(labels, key=lambda label: (len(label), label)) if numbered else labels
    if labels != (states if sorted(states) == sorted(labels) else expected):
        raise InputError(
            f"the states are listed as {', '.join(labels)[:60]}, out of order. "
            "List them in one order in every file."
        )


def _delimiter(lines: list[str], letter: str, style: Style | None) -> tuple[str | None, bool | None]:
    """The last line's delimiter (None for white space), and whether it implies decimal commas."""
    last = re.sub(r'"[^"]*"', "0", lines[-1]).strip()
    apart = re.search(r"[\w.]\s+[+-]?[.,]?\d", last) and not re.match(r"[^\W\d][^,;\t]*[,;]", last)
    if ";" in last.rstrip(";") or (";" in last and not apart and last.count(",") < 2):
        return ";", True
    if apart or ("\t" in lines[-1] and "," not in last):
        return ("\t" if "\t" in lines[-1] and " " not in last else None), None
    body = [line for line in lines if not re.search(r"[^\d\s,.eE+\"-]", line)]
    if body and all(map(_ONE_COMMA.fullmatch, body)) and (doubtful := [line for line in body if "," in line]):
        if len(doubtful) < len(body) and letter == "A":
            return ",", False
        if letter == "A":
            return (";", True) if len(body) == 1 else (",", False)
        if style and style.decimal_comma is not None:
            return (
                (";", True)
                if style.decimal_comma and not (letter == "C" and style.order == 2)
                else (",", False)
            )
        if style and letter == "B":
            raise InputError(
                f"{doubtful[0].strip()} may be two entries or one with a decimal comma. "
                "Write it with a decimal point."
            )
    return ",", False if "," in last else None


def _split(lines: list[tuple[int, str]], delimiter: str | None) -> list[_Row]:
    """Cells by line, without the columns at either side that are empty throughout."""
    rows = []
    for number, line in lines:
        try:
            cells = (
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                if delimiter
                else line.rstrip("; \t").split()
            )
        except csv.Error:
            raise InputError(
                f"line {number} is not a row of a table. Write one row of the matrix per line."
            ) from None
        cells = [cell.strip().strip('"') for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    margin = min((next(k for k, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(number, cells[margin:]) for number, cells in rows]


def _without_titles(rows: list[_Row]) -> tuple[list[_Row], list[str]]:
    """The rows from the first with data on, and the last line of text above them."""
    width = len(rows[-1][1]) if rows else 0
    header: list[str] = []
    for start, (_, cells) in enumerate(rows):
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        worded = any(re.search(r"[^\W\d]", cell) and not cell.startswith("#") for cell in cells)
        titled = worded and (
            numbers == 0
            or (len(cells) != width and 2 * numbers <= len(cells) and not _NUMBER.fullmatch(cells[0]))
        )
        if not titled:
            body = rows[start:]
            margin = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in body)
            return [(number, cells[margin:]) for number, cells in body], header[margin:]
        header = cells
    raise InputError("there are no numbers. Write one row of the matrix per line.")


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(k) for k in range(first, first + len(cells))] for first in (0, 1))


def _without_counters(
    rows: list[_Row], header: list[str], letter: str, style: Style | None
) -> tuple[list[_Row], bool, bool]:
    """Drop row labels and pandas' numbered header and index; say which bare counters were dropped."""
    first, width = rows[0][1], len(rows[-1][1])
    labels = [cells[0] for _, cells in rows]
    corner = (
        len(rows) > 1 and len(first) == width > 1 and not _NUMBER.fullmatch(first[0]) and _counts(first[1:])
    )
    if corner and (_counts(labels[1:]) or (not first[0] and not any(map(_NUMBER.fullmatch, labels)))):
        return [(number, cells[1:]) for number, cells in rows[1:]], False, False
    named = len(header) == width and header[0].lower() in _INDEX_NAMES
    worded = all(
        re.fullmatch(r"[^\W\d][\w .()\[\]/-]*", label) and not _NUMBER.fullmatch(label) for label in labels
    )
    if width > 1 and (named or worded):
        return [(number, cells[1:]) for number, cells in rows], False, False

    has_header, has_index = (
        len(rows) > 1 and first == [str(k) for k in range(width)],
        width > 1 and _counts(labels),
    )
    if letter == "A" or letter in ("Q", "R") and style and (style.counted_header or style.counted_index):
        has_header, has_index = has_header and len(rows) == width + 1, has_index and width == len(rows) + 1
    elif style:
        # Whole numbers beside nothing but decimals were not written by the same hand.
        if (
            letter == "C"
            and has_header
            and not style.counted_header
            and all("." in c for _, cells in rows[1:] for c in cells)
        ):
            raise InputError(
                f"line {rows[0][0]} may be a header or data. Remove it, or write it with decimal points."
            )
        if (
            letter == "B"
            and has_index
            and not style.counted_index
            and all("." in c for _, cells in rows for c in cells[1:])
            and len(rows) > 2
        ):
            raise InputError(
                "the first column may be an index or data. Remove it, or write it with decimal points."
            )
        if letter == "C" and style.counted_header and not has_header and _counts(sorted(first)):
            raise InputError(f"line {rows[0][0]} may be data or a header out of order. Write it as in A.")
        has_header &= len(rows) == style.order + 1 if letter == "B" else style.counted_header
        has_index &= width == style.order + 1 if letter == "C" else style.counted_index
    else:
        has_header = has_index = False
    return [(number, cells[has_index:]) for number, cells in rows[has_header:]], has_header, has_index
