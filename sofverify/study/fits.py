"""Fitted exponents."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


def fitted_exponent(x: ArrayLike, y: ArrayLike) -> dict[str, float]:
    """The least-squares slope of log y on log x, with its 95% interval; NaN if the data fix none."""
    with np.errstate(all="ignore"):
        logs = np.log(np.array([x, y], dtype=float))
    logs = logs[:, np.isfinite(logs).all(axis=0)]
    if logs.shape[1] < 3 or not np.ptp(logs[0]):
        return dict.fromkeys(("slope", "low", "high"), np.nan)
    fit = stats.linregress(*logs)
    half = stats.t.ppf(0.975, logs.shape[1] - 2) * fit.stderr
    return {"slope": fit.slope, "low": fit.slope - half, "high": fit.slope + half}
