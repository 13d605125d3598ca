"""The result of an audit."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from sofverify.files import StrPath, to_json, write_together
from sofverify.learn import Run
from sofverify.oracle.decision import Decision
from sofverify.plant import Plant
from sofverify.report.export import to_csv, to_latex
from sofverify.report.values import ConstantValues


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """Everything that `audit_plant` found. In a notebook it shows as the report page.

    Attributes
    ----------
    plant : Plant
    stabilizability : Decision
    run : Run
    spectral_radius : float
        The true ρ(A − BKC) of the run's gain.
    constants : ConstantValues
    measured : dict
        For some constants, the measured value of what they bound.
    claims, trajectory, iterations, gradient_errors : DataFrame
        The tables that docs/audit.md describes.
    seed : int
    """

    plant: Plant
    stabilizability: Decision
    run: Run
    spectral_radius: float
    constants: ConstantValues
    measured: dict[str, float]
    claims: pd.DataFrame
    trajectory: pd.DataFrame
    iterations: pd.DataFrame
    gradient_errors: pd.DataFrame
    seed: int

    @property
    def violations(self) -> pd.DataFrame:
        """The rows of ``claims`` that are violated."""
        return self.claims[self.claims.verdict == "violated"]

    def failed(self, strict: bool = False) -> bool:
        """Whether a claim with no known erratum is violated; with ``strict``, any claim."""
        return bool((strict | ~self.violations.known_erratum).any())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        constants = self.constants.table
        constants.insert(4, "measured", constants.name.map(self.measured))
        return {
            "claims": self.claims,
            "constants": constants,
            "constants_by_iteration": self.iterations,
            "gamma_trajectory": self.trajectory,
            "gradient_errors": self.gradient_errors,
        }

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of ``sofverify audit``."""
        return {
            "plant": self.plant.to_dict(),
            "seed": self.seed,
            "stabilizability": self.stabilizability.to_dict(),
            "run": {**self.run.to_dict(), "spectral_radius": self.spectral_radius},
            "constants": self.constants.to_dict(),
            "measured": self.measured,
            "claims": self.claims.to_dict("records"),
        }

    def to_html(self) -> str:
        """The report as one self-contained page."""
        from sofverify.report.page import render_page

        return render_page(self)

    def to_latex(self) -> str:
        """The verdicts as a ``booktabs`` table."""
        return to_latex(self.claims[["id", "form", "verdict", "cases", "worst_ratio"]])

    def save(self, folder: StrPath) -> Path:
        """Write the page, the tables, the JSON and the certificate: all of them or none.

        Parameters
        ----------
        folder : str or path

        Returns
        -------
        Path
            The page.
        """
        files: dict[str, str | None] = {f"{name}.csv": to_csv(table) for name, table in self.tables.items()}
        certificate = self.stabilizability.certificate
        files |= {"report.html": self.to_html(), "audit.json": to_json(self.to_dict())}
        files |= {"claims.tex": self.to_latex(), "constants.tex": self.constants.to_latex()}
        write_together(
            folder, {**files, "certificate.json": certificate and to_json(certificate, None) or None}
        )
        return Path(folder) / "report.html"

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{escape(self.to_html())}" style="width:100%;height:900px;border:0"></iframe>'

    def __repr__(self) -> str:
        return (
            f"<Audit of {self.plant.name!r}: {self.stabilizability.verdict}, run {self.run.status}, "
            f"{len(self.violations)} of {len(self.claims)} checks violated>"
        )
