"""load_plant: a built-in name or a path, to a Plant."""

import os
from pathlib import Path

from sofverify.errors import InputError, check_positive
from sofverify.files import StrPath
from sofverify.plant.examples import EXAMPLES
from sofverify.plant.model import Plant
from sofverify.plant.readers import naming, read_variables
from sofverify.plant.variables import build_plant


def load_plant(
    source: StrPath = "paper-numerical",
    dt: float | None = None,
    continuous: bool = False,
    discrete: bool = False,
) -> Plant:
    """Load a built-in example, a file or a folder of matrices.

    Parameters
    ----------
    source : str or path
        ``"paper-numerical"``, ``"paper-cartpole"``, or a path (see docs/plants.md for the forms).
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
    path = Path(source)
    with naming(path):
        if not os.path.exists(path):
            raise InputError(f"no such file or folder. Give a path, or one of: {', '.join(EXAMPLES)}.")
        name = path.resolve().name if path.is_dir() else path.stem
        return build_plant(read_variables(path), name, dt, continuous, discrete)
