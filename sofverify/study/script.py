"""The command line and the output files of a study script."""

import argparse
import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sofverify import __version__
from sofverify.cli import guarded_exit
from sofverify.cli.parser import add_plant_arguments
from sofverify.errors import InputError, check_count
from sofverify.files import check_writable, safe_name, to_json, write_together
from sofverify.plant import Plant, load_plant
from sofverify.plant.examples import EXAMPLES
from sofverify.report import terminal
from sofverify.report.export import to_csv
from sofverify.report.style import image_bytes
from sofverify.study.runner import run_trials
from sofverify.study.store import LIBRARIES


class Study:
    """One run of a script in studies/. ``quick`` and ``seed`` come from its command line."""

    def __init__(self, name: str, options: argparse.Namespace) -> None:
        check_count("seed", options.seed, least=0)
        self.name, self.options, self.quick, self.seed = name, options, options.quick, options.seed
        self._began, self._failed = time.monotonic(), 0
        source = getattr(options, "plant", None)
        self.own_plant = (
            None if source is None else load_plant(source, options.dt, options.continuous, options.discrete)
        )
        if self.own_plant:
            self.own_plant.require_discrete()
        # Only a full run on the default plants replaces the committed tables.
        aside = safe_name(self.own_plant.name) if self.own_plant else "quick" if self.quick else ""
        self.folder = Path(options.out or Path("reports", aside))
        check_writable(self.folder / f"{name}.csv")

    @classmethod
    def main(cls, body: Callable[["Study"], None], takes_plant: bool = False) -> None:
        """Parse the command line, run ``body`` and exit: with 1 if a trial failed, 2 on bad input."""
        script = sys.modules[body.__module__]
        parser = argparse.ArgumentParser(description=script.__doc__)
        if takes_plant:
            add_plant_arguments(parser, default=None)
        parser.add_argument("--quick", action="store_true", help="a small version, written to reports/quick")
        parser.add_argument("--out", metavar="DIR", help="where to write (default reports)")
        parser.add_argument("--seed", type=int, default=0)
        parser.add_argument("--jobs", type=int, metavar="N", help="worker processes (default: every core)")
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
        parser.add_argument(
            "--compleib",
            metavar="DIR",
            default="../shared/plants/compleib",
            help="COMPleib's index.csv and NAME.mat files",
        )

        def run() -> bool:
            study = cls(Path(script.__file__ or "study").stem, parser.parse_args())
            body(study)
            return study._failed > 0

        raise SystemExit(guarded_exit(run))

    def size(self, full: Any, quick: Any) -> Any:
        return quick if self.quick else full

    def seeds(self, full: int, quick: int = 1) -> range:
        return range(1000 * self.seed, 1000 * self.seed + self.size(full, quick))

    def plants(self) -> list[Plant]:
        """The user's plant, or the paper's examples."""
        examples = list(EXAMPLES.values())
        return [self.own_plant] if self.own_plant else self.size(examples, examples[:1])

    def compleib(self, query: str = "n > 0", continuous: bool = False) -> list[Plant]:
        """The plants that ``query`` picks from the index, sampled at its dt; none if the folder is absent."""
        index = self.compleib_index().query(query)
        rows = index.nsmallest(2, "n") if self.quick and len(index) else index
        folder = Path(self.options.compleib)
        return [
            load_plant(folder / f"{row.name}.mat", None if continuous else row.dt, continuous)
            for row in rows.itertuples()
        ]

    def compleib_index(self) -> pd.DataFrame:
        path = Path(self.options.compleib, "index.csv")
        if not path.exists():
            print(f"{path} is absent, so COMPleib is left out. Point --compleib at it.", file=sys.stderr)
            return pd.DataFrame(columns=["name", "n", "dt", "learner_set", "hifoo_stabilized"])
        return pd.read_csv(path)

    def run(
        self,
        trial: Callable[..., Any],
        settings: Iterable[Mapping[str, Any]],
        timed: bool = False,
        jobs: int | None = None,
    ) -> pd.DataFrame:
        """The trials' table. Timings are kept only until the study ends, so that peers share one run."""
        checkpoint = self.folder / ".checkpoints" / f"{self.name}.sqlite"
        with terminal.progress_bar() as progress:
            results = run_trials(
                trial, settings, checkpoint, self.options.jobs or jobs, self.options.scheduler, progress
            )
        table = results.table()
        if timed:
            results.store.forget_wanted()
        errors = table.error[table.error != ""]
        self._failed += len(errors)
        if len(errors) == len(table):
            raise InputError(f"Every trial failed. The first: {errors.iloc[0]}")
        if len(errors):
            print(
                f"{len(errors)} trials failed and are rows with their error. The first: {errors.iloc[0]}",
                file=sys.stderr,
            )
        return table

    def save(self, table: pd.DataFrame, summary: pd.DataFrame, figure: Figure, **settings: Any) -> None:
        """Write NAME.csv, NAME_summary.csv, NAME.png and NAME.json, and print the summary."""
        record = {
            "study": self.name,
            "seed": self.seed,
            "quick": self.quick,
            "settings": settings,
            "versions": {
                "sofverify": __version__,
                "python": platform.python_version(),
                **{name: version(name) for name in LIBRARIES},
            },
            "machine": {"architecture": platform.machine(), "cores": os.cpu_count()},
            "seconds": round(time.monotonic() - self._began),
        }
        files: dict[str, str | bytes] = {
            ".png": image_bytes(figure, "png"),
            ".csv": to_csv(table, "%.6g"),
            "_summary.csv": to_csv(summary, "%.4g"),
            ".json": to_json(record),
        }
        write_together(
            self.folder,
            {self.name + end: content for end, content in files.items()},
        )
        print(summary.to_string(index=False, float_format="{:.4g}".format, na_rep=""))
        print(f"Written: {self.folder / self.name}.csv, _summary.csv, .png and .json")
