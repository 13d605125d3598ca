"""The look that all figures share. Figures are made without pyplot, so no global state changes."""

import io
from typing import Any

import matplotlib
from matplotlib.figure import Figure

COLOURS = {"measured": "#222222", "printed": "#d55e00", "repaired": "#0072b2", "sharpened": "#009e73"}
MARKERS = {"printed": ("o", 9), "repaired": ("s", 5), "sharpened": ("D", 5)}
"""Each form's shape and size. The printed one is large, so that it shows behind the others."""
GREY = "#8a8a8a"


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (4.8, 3.6)) -> tuple[Figure, Any]:
    """A figure, and its axes as a flat list."""
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False).ravel()
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(alpha=0.25)
        each.set_axisbelow(True)
    return figure, axes


def image_bytes(figure: Figure, kind: str) -> bytes:
    """SVG or PNG that is the same from run to run."""
    stream = io.BytesIO()
    metadata = dict.fromkeys(("Date", "Creator") if kind == "svg" else ("Software",))
    with matplotlib.rc_context({"svg.hashsalt": "sofverify"}):
        figure.savefig(stream, format=kind, dpi=110, metadata=metadata)
    return stream.getvalue()
