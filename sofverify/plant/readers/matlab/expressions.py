"""The value of one expression, by recursive descent with MATLAB's precedence."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sofverify.arrays import Array
from sofverify.plant.readers.matlab.functions import (
    FUNCTIONS,
    NotUnderstood,
    joined,
    matrix,
    operate,
    spaced,
    whole,
)
from sofverify.plant.readers.matlab.tokens import Token
from sofverify.plant.variables import Unreadable

_END = Token("end of statement", "the end", 0, False)
EVERYTHING = slice(None)


class Expression:
    """A cursor over one statement's tokens. ``charge`` is told the size of each intermediate result."""

    def __init__(
        self, tokens: list[Token], variables: Mapping[str, Any], charge: Callable[[float], None]
    ) -> None:
        self._tokens, self._variables, self._charge = [*tokens, _END, _END], variables, charge
        self._at = 0
        self._in_list = False

    def whole_value(self) -> Any:
        value = self._range()
        self._expect(_END.kind)
        return value

    def whole_arguments(self) -> list[Any]:
        self._expect("(")
        arguments = self._arguments()
        self._expect(_END.kind)
        return arguments

    def _take(self, *kinds: str) -> str | None:
        kind = self._tokens[self._at].kind
        self._at += kind in kinds
        return kind if kind in kinds else None

    def _expect(self, kind: str) -> Any:
        value = self._tokens[self._at].value
        if not self._take(kind):
            raise NotUnderstood(f"{value if isinstance(value, str) else 'a number'!r} is not expected here")
        return value

    def _starts_entry(self) -> bool:
        """In a list, [1 -2] and [a (2)] have two entries, while [1 - 2] and [a(2)] have one."""
        token, following = self._tokens[self._at : self._at + 2]
        return self._in_list and token.spaced and (token.kind == "(" or not following.spaced)

    def _range(self) -> Any:
        parts = [self._sum()]
        while len(parts) < 3 and self._take(":"):
            parts.append(self._sum())
        if len(parts) == 1:
            return parts[0]
        first, *step, last = (matrix(part).item() for part in parts)
        return spaced(first, step[0] if step else 1.0, last)

    def _sum(self) -> Any:
        value = self._product()
        while not self._starts_entry() and (symbol := self._take("+", "-")):
            value = self._apply(symbol, value, self._product())
        return value

    def _product(self) -> Any:
        value = self._signed(self._power)
        while symbol := self._take("*", "/", "\\", ".*", "./", ".\\"):
            value = self._apply(symbol, value, self._signed(self._power))
        return value

    def _signed(self, operand: Callable[[], Any]) -> Any:
        signs = []
        while symbol := self._take("+", "-"):
            signs.append(symbol)
        return (-1.0) ** signs.count("-") * matrix(operand()) if signs else operand()

    def _power(self) -> Any:
        value = self._operand()
        while symbol := self._take("^", ".^", "'", ".'"):
            value = (
                matrix(value).T if "'" in symbol else self._apply(symbol, value, self._signed(self._operand))
            )
        return value

    def _apply(self, symbol: str, left: Any, right: Any) -> Array:
        return self._counted(operate(symbol, matrix(left), matrix(right)))

    def _counted(self, value: Any) -> Any:
        self._charge(getattr(value, "size", 1))
        return value

    def _operand(self) -> Any:
        token = self._tokens[self._at]
        if self._take("value"):
            return token.value
        if self._take("["):
            return self._inside(True, self._rows)
        if self._take("("):
            value = self._inside(False, self._range)
            self._expect(")")
            return value
        name = self._expect("name")
        if name not in self._variables and name not in FUNCTIONS:
            raise NotUnderstood(f"{name} is neither a variable set above nor a supported function")
        value = self._variables.get(name)
        while isinstance(value, Mapping) and self._take("."):
            value = value[self._expect("name")]
        if isinstance(value, Unreadable):
            raise NotUnderstood(f"it depends on {name}, from {value.reason.partition(':')[0]}")
        arguments = (
            self._inside(False, self._arguments) if not self._starts_entry() and self._take("(") else []
        )
        if value is None:
            return self._counted(FUNCTIONS[name](*arguments))
        return self._counted(matrix(value)[places(value, arguments)]) if arguments else value

    def _inside(self, in_list: bool, read: Callable[[], Any]) -> Any:
        outer, self._in_list = self._in_list, in_list
        value = read()
        self._in_list = outer
        return value

    def _arguments(self) -> list[Any]:
        arguments: list[Any] = []
        while not self._take(")"):
            if arguments:
                self._expect(",")
            arguments.append(EVERYTHING if self._take(":") else self._range())
        return arguments

    def _rows(self) -> Array:
        rows: list[list[Array]] = [[]]
        separated = True
        while not self._take("]"):
            if self._take(";", "\n"):
                rows.append([])
            elif separated or not self._take(","):
                if not (separated or self._tokens[self._at].spaced):
                    self._expect("]")
                rows[-1].append(matrix(self._range()))
                separated = False
                continue
            separated = True
        return self._counted(joined([joined(row, 1) for row in rows], 0))


def places(target: Array, arguments: list[Any]) -> tuple[Array, ...]:
    """The index of (rows, columns), or of (entries) in a vector. It must lie inside the matrix."""
    if len(arguments) == 1 and 1 in target.shape and arguments[0] is not EVERYTHING:
        arguments = [EVERYTHING, *arguments] if len(target) == 1 else [*arguments, EVERYTHING]
    if len(arguments) != 2:
        raise NotUnderstood("a matrix needs a row and a column index")
    chosen = [
        range(1, size + 1) if index is EVERYTHING else whole(index)
        for index, size in zip(arguments, target.shape, strict=True)
    ]
    if not all(
        0 < len(axis) <= size and 1 <= min(axis) <= max(axis) <= size
        for axis, size in zip(chosen, target.shape, strict=True)
    ):
        raise NotUnderstood("an index lies outside the matrix")
    return np.ix_(*(np.array(axis) - 1 for axis in chosen))
