"""load_plant: a name, path, text or system, to a Plant."""

import os
import sys
from pathlib import Path
from typing import Any

from sofverify.errors import InputError, check_positive
from sofverify.plant.examples import EXAMPLES
from sofverify.plant.model import Plant
from sofverify.plant.readers import naming, parse_variables, read_variables
from sofverify.plant.readers.systems import system_variables
from sofverify.plant.readers.text import read_stream
from sofverify.plant.variables import build_plant


def load_plant(
    source: Any = "paper-numerical",
    dt: float | None = None,
    continuous: bool = False,
    discrete: bool = False,
) -> Plant:
    """Load a plant from wherever it is kept.

    Parameters
    ----------
    source : str, path or system
        ``"paper-numerical"``, ``"paper-cartpole"``, a path (docs/plants.md lists the forms), ``"-"`` for
        standard input, pasted MATLAB text, or a python-control or scipy.signal system.
    dt : float, optional
        Read the plant as continuous and sample it with a zero-order hold at this period.
    continuous : bool
        Read the plant as continuous and leave it so.
    discrete : bool
        Read the plant as discrete; this picks Ad and Bd from a file that holds two sets.

    Returns
    -------
    Plant
        Its ``notices`` list what was assumed.

    Raises
    ------
    InputError
        If the source cannot be read, is ambiguous, or contradicts the options.
    """
    if dt is not None:
        check_positive("dt", dt)
    if discrete and (continuous or dt is not None):
        raise InputError("--discrete contradicts --continuous and --dt. Give one reading.")
    if isinstance(source, str) and source in EXAMPLES:
        if continuous or dt is not None:
            raise InputError(f"{source} is a discrete plant. Drop --dt and --continuous.")
        return EXAMPLES[source]
    reading = dt, continuous, discrete
    if not isinstance(source, str | os.PathLike):
        return build_plant(system_variables(source), "plant", *reading)
    if source == "-":
        with naming("standard input"):
            return build_plant(parse_variables(read_stream(sys.stdin.buffer)), "plant", *reading)
    if isinstance(source, str) and "=" in source and set(source) & set("[;\n") and not os.path.exists(source):
        with naming("the pasted text"):
            return build_plant(parse_variables(source.encode(errors="replace"), ".m"), "plant", *reading)
    path = Path(source)
    with naming(path):
        if not os.path.exists(source):
            raise InputError(f"no such file or folder. Give a path, or one of: {', '.join(EXAMPLES)}.")
        name = path.resolve().name if path.is_dir() else path.stem
        return build_plant(read_variables(path), name, *reading)
