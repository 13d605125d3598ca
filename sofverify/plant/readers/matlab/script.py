"""The variables that a script leaves behind.

A variable whose statement is not understood becomes `Unreadable`, which is an error with the line
number only if the plant needs it. A statement that could change any variable is an error at once.
"""

from typing import Any

import numpy as np

from sofverify.errors import InputError
from sofverify.plant.limits import MAX_BYTES, MAX_NESTING
from sofverify.plant.readers.matlab.expressions import Expression, places
from sofverify.plant.readers.matlab.functions import NotUnderstood, System, matrix
from sofverify.plant.readers.matlab.tokens import Token, statements
from sofverify.plant.variables import Unreadable, Variables

_OPENERS = {"if", "for", "parfor", "while", "switch", "try"}
_MIDDLES = {"else", "elseif", "case", "otherwise", "catch", "break", "continue"}
_CLOSERS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
_OPAQUE = {"eval", "evalc", "evalin", "assignin", "feval", "run", "source", "global", "dss"}
_HARMLESS = {
    "clc", "close", "format", "figure", "hold", "grid", "axis", "box", "clf", "pkg", "warning", "more", "tic",
    "toc", "disp", "save", "who", "whos", "drawnow", "addpath", "legend", "shg", "rng", "pause",
    "echo", "diary",
}  # fmt: skip
_UPDATES = ("+=", "-=", "*=", "/=", "^=", "\\=", ".*=", "./=", ".^=", ".\\=")
_FAILURES = (NotUnderstood, ArithmeticError, LookupError, TypeError, ValueError)


class _TooMuchWork(Exception):
    pass


def read_script(text: str) -> Variables:
    script = _Script()
    try:
        with np.errstate(all="ignore"):
            for index, tokens in enumerate(statements(text)):
                if not script.run(tokens, is_first=index == 0):
                    break
    except _TooMuchWork:
        raise InputError(
            f"line {tokens[0].line}: the script computes more than the limit allows. "
            "Save its results as .mat."
        ) from None
    if script.blocks:
        raise InputError(f"line {script.blocks[-1]}: this block has no end. Is the text complete?")
    return script.result()


class _Script:
    def __init__(self) -> None:
        self.variables: dict[str, Any] = {}
        self.blocks: list[int] = []
        self._sampled: set[str] = set()
        self._allowance = float(MAX_BYTES // 2)

    def run(self, tokens: list[Token], is_first: bool) -> bool:
        """Take one statement; return whether the script goes on."""
        names = [token.value for token in tokens if token.kind == "name"]
        head, line = tokens[0].value if tokens[0].kind == "name" else "", tokens[0].line
        if head == "function" or (head in _CLOSERS | {"return"} and not self.blocks):
            return head == "function" and is_first
        if hidden := [name for name in names if name in _OPAQUE | {"return"} and name not in self.variables]:
            raise _refusal(line, hidden[0])
        if "c2d" in names:
            self._sampled.update(names[names.index("c2d") :])
        if head in _CLOSERS:
            self.blocks.pop()
        elif head in _OPENERS | _MIDDLES:
            self.blocks += [line] * (head in _OPENERS)
            # A loop variable, or a body on the same line, may be any name before an equals sign.
            equals = [k for k, token in enumerate(tokens) if token.kind in ("=", *_UPDATES)]
            before = tokens[1 : equals[-1]] if equals else []
            self._spoil(
                [t.value for t in before if t.kind == "name"], line, "loops and conditions are not followed"
            )
        elif (split := _assignment_sign(tokens)) is not None:
            self._assign(tokens[:split], tokens[split].kind, tokens[split + 1 :], line)
        elif head in ("clear", "clearvars"):
            self._clear(tokens)
        elif head in self.variables:
            if any(token.kind in ("+", "-") for token in tokens[-1:]):
                self._spoil([head], line, "++ and -- are not supported")
        elif not (
            head in _HARMLESS
            or _is_call(tokens)
            or (len(tokens) == 1 and tokens[0].kind == "value" and np.size(tokens[0].value) == 1)
        ):
            raise _refusal(line, head or "this statement")
        return True

    def _assign(self, target: list[Token], sign: str, source: list[Token], line: int) -> None:
        if not target or target[0].kind not in ("name", "["):
            raise _refusal(line, "this statement")
        if not source:
            raise InputError(
                f"line {line}: nothing follows the equals sign. Displayed output is rounded; "
                "paste mat2str(A, 17)."
            )
        if any(token.kind == "=" for token in source) and _assignment_sign(source) is not None:
            raise _refusal(line, "a chain of assignments")
        names = [token.value for token in target if token.kind == "name"]
        if target[0].kind == "[":
            if source[0].kind == "name" and source[0].value in ("eig", "svd"):  # their D is no feedthrough
                names = [name for name in names if name != "D" or name in self.variables]
            self._spoil(names, line, "functions with several results are not supported")
            return
        path, rest = names[:1], target[1:]
        while len(rest) > 1 and (rest[0].kind, rest[1].kind) == (".", "name") and len(path) < MAX_NESTING:
            path, rest = [*path, rest[1].value], rest[2:]
        try:
            if self.blocks:
                raise NotUnderstood("loops and conditions are not followed")
            if sign != "=":
                source = [
                    *target,
                    *(Token(kind, kind, line, False) for kind in (sign[:-1], "(")),
                    *source,
                    Token(")", ")", line, False),
                ]
            value = self._expression(source).whole_value()
            if rest:
                whole = matrix(self._expression(target[: len(target) - len(rest)]).whole_value()).copy()
                self._charge(whole.size)
                index = places(whole, self._expression(rest).whole_arguments())
                whole[index] = value if matrix(value).size == 1 else _fitted(value, whole[index].shape)
                value = whole
        except _FAILURES as error:
            why = (
                str(error)
                if isinstance(error, NotUnderstood | InputError)
                else "the sizes or arguments do not fit"
            )
            value = _unreadable(".".join(path), line, why.rstrip("."))
        self.variables = _with_field(self.variables, path, value, line)

    def _expression(self, tokens: list[Token]) -> Expression:
        return Expression(tokens, self.variables, self._charge)

    def _charge(self, entries: float) -> None:
        self._allowance -= entries
        if self._allowance < 0:
            raise _TooMuchWork

    def _spoil(self, names: list[str], line: int, why: str) -> None:
        self.variables.update({name: _unreadable(name, line, why) for name in names})

    def _clear(self, tokens: list[Token]) -> None:
        names = [token.value for token in tokens[1:]]
        if self.blocks or any(token.kind != "name" for token in tokens) and self.variables:
            raise _refusal(tokens[0].line, "this clear")
        everything = not names or names[0] in ("all", "variables") if self.variables else True
        self.variables = {} if everything else {k: v for k, v in self.variables.items() if k not in names}

    def result(self) -> Variables:
        """A system made of the loose matrices is the same plant, and tells their time base."""
        systems = {name: value for name, value in self.variables.items() if isinstance(value, System)}
        loose = {name: value for name, value in self.variables.items() if name not in systems}
        if isinstance(loose.get("E"), Unreadable):  # eigenvalues, as a rule; dss is refused above
            del loose["E"]
        suffixes = [suffix for suffix in ("", "c", "_c", "d", "_d") if "A" + suffix in loose]
        twins = [
            (name, suffix)
            for name, system in systems.items()
            for suffix in suffixes
            if all(_same(system[letter], loose.get(letter + suffix)) for letter in "AB")
        ]
        for name, suffix in twins:
            system = systems[name]
            if not _same(system["C"], loose.setdefault("C" + suffix, system["C"])):
                raise InputError(
                    f"C{suffix} and the system {name} have different outputs. Keep the measured one."
                )
            if system["D"].any():
                loose["D" + suffix] = system["D"]
            timed = len(suffixes) == 1 and not ({name, "A" + suffix} & self._sampled)
            if timed and not _same(system["Ts"], loose.setdefault("Ts", system["Ts"])):
                raise InputError(
                    f"Ts disagrees with the time base of the system {name}. Remove one, and sample with --dt."
                )
        continuous = {name for name, _ in twins} | {"A"}
        if continuous & self._sampled and suffixes == [""]:
            loose = {name: value for name, value in loose.items() if name.lower() not in ("ts", "dt")}
            loose["continuous"] = True  # the script's Ts belongs to what c2d makes of A
        return loose if twins else {**loose, **systems}


def _same(first: Any, second: Any) -> bool:
    return isinstance(second, np.ndarray) and np.array_equal(first, second)


def _fitted(value: Any, shape: tuple[int, ...]) -> Any:
    if value.shape != shape and not (1 in shape and value.shape == shape[::-1]):
        raise NotUnderstood("the two sides differ in size")
    return value.reshape(shape)


def _assignment_sign(tokens: list[Token]) -> int | None:
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
        if depth == 0 and token.kind in ("=", *_UPDATES):
            return index
    return None


def _is_call(tokens: list[Token]) -> bool:
    """A function that is given arguments and whose result is dropped changes no variable."""
    called = len(tokens) > 3 and (tokens[0].kind, tokens[1].kind) == ("name", "(")
    return called and tokens[0].value not in ("load", "uiopen", "uiimport")


def _with_field(holder: dict[str, Any], path: list[str], value: Any, line: int) -> dict[str, Any]:
    """``holder`` with a nested field set. Inner structs are copied, as MATLAB assigns by value."""
    if len(path) > 1:
        inner = holder.get(path[0], {})
        if isinstance(inner, dict):
            field = (
                {key.lower(): key for key in inner}.get(path[1].lower(), path[1])
                if isinstance(inner, System)
                else path[1]
            )
            value = _with_field(type(inner)(inner), [field, *path[2:]], value, line)
        else:
            value = _unreadable(path[0], line, "it is not a struct")
    if _depth(value) > MAX_NESTING:
        raise InputError(f"line {line}: structs nest deeper than the limit of {MAX_NESTING}. Flatten them.")
    holder[path[0]] = value
    return holder


def _depth(value: Any) -> int:
    """Structs within structs, counted with their repeats."""
    return 1 + sum(map(_depth, value.values())) if isinstance(value, dict) else 0


def _unreadable(name: str, line: int, why: str) -> Unreadable:
    remedy = "Write it as a literal, or save the workspace as .mat."
    return Unreadable(
        f"line {line}: {name} cannot be worked out ({why}). {remedy}",
        may_be_plant=name[:1] in "AB" or "sys" in name,
    )


def _refusal(line: int, what: str) -> InputError:
    return InputError(
        f"line {line}: {what[:40]} is not understood, and might change a matrix. "
        "Remove it, or run the script and save A, B and C as .mat."
    )
