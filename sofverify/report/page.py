"""The audit as one HTML file, with no script and nothing to fetch."""

import base64
from functools import cache

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from sofverify import __version__
from sofverify.claims import CLAIMS
from sofverify.report import figures, wording
from sofverify.report.record import Audit
from sofverify.report.style import image_bytes
from sofverify.report.values import entry_text
from sofverify.theory import FORMS, NAMES
from sofverify.theory.symbols import latex

_FIGURES = (
    (figures.poles, "Poles before and after feedback."),
    (figures.gain_map, "The stabilizing gains, with level lines of the spectral radius."),
    (figures.discount, "The discount factor against the growth that Theorem 2 guarantees."),
    (figures.radius, "The spectral radius against its bound."),
    (figures.gradient_error, "The gradient's sampling error against the bound of Lemma 5."),
    (figures.looseness, "How loose each claim is in its closest case."),
)
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def render_page(audit: Audit) -> str:
    with np.errstate(all="ignore"):
        images = [
            {
                "name": draw.__name__,
                "caption": caption,
                "data": base64.b64encode(image_bytes(figure, "svg")).decode(),
            }
            for draw, caption in _FIGURES
            if (figure := draw(audit)) is not None
        ]
    environment = Environment(
        loader=PackageLoader("sofverify.report", "."), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("page.html.jinja").render(
        audit=audit,
        images=images,
        wording=wording,
        statements={key: claim.statement for key, claim in CLAIMS.items()},
        forms=FORMS,
        names=NAMES,
        entry_text=entry_text,
        typeset=typeset,
        latex=latex,
        version=__version__,
    )


@cache
def typeset(source: str) -> Markup:
    """LaTeX as SVG outlines, which need no font and no script."""
    drawable = source.replace(r"\frac", r"\dfrac").replace(r"\underline{\alpha}", r"\alpha_{\min}")
    path = TextPath((0, 0), f"${drawable}$", size=16, prop=FontProperties(math_fontfamily="cm"))
    points = path.vertices[path.codes != Path.CLOSEPOLY]
    (left, bottom), (right, top) = points.min(axis=0) - 1, points.max(axis=0) + 1
    outline = "".join(
        _COMMANDS[code] + " ".join(f"{value:.1f}" for value in vertices * np.resize([1, -1], len(vertices)))
        for vertices, code in path.iter_segments(simplify=False)
        if code != Path.CLOSEPOLY
    )
    box = f"{left:.1f} {-top:.1f} {right - left:.1f} {top - bottom:.1f}"
    template = '<svg role="img" aria-label="{}" viewBox="{}" width="{:.0f}"><path d="{}"/></svg>'
    return Markup(template).format(source, box, right - left, outline)
