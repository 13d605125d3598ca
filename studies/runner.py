"""The study runner itself: speed on two workers against one, and memory at ten times the trials."""

import sys
from typing import Any

import pandas as pd

from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.study.usage import measure_command

PROGRAM = """
import sys
from sofverify.study import run_trials

def work(seed, rounds):
    return {"total": sum(hash((seed, k)) % 7 for k in range(rounds)), "text": "x" * 1000}

trials, jobs, rounds = map(int, sys.argv[1:])
results = run_trials(work, ({"seed": k, "rounds": rounds} for k in range(trials)), jobs=jobs)
assert sum(not row["error"] for row in results) == trials
"""


def trial(measure: str, trials: int, jobs: int, rounds: int, repeat: int) -> dict[str, Any]:
    """The whole program is measured, its imports and the workers' start included."""
    return measure_command([sys.executable, "-c", PROGRAM, str(trials), str(jobs), str(rounds)])


def main(study: Study) -> None:
    many, rounds = study.size(2_000, 10), study.size(2_000_000, 10)
    # Other load on the machine only ever slows a run, so the two alternate and the best of each counts.
    settings = [
        {"measure": "speed", "trials": study.size(120, 4), "jobs": jobs, "rounds": rounds, "repeat": repeat}
        for repeat in range(study.size(3, 1))
        for jobs in (1, 2)
    ]
    settings += [
        {"measure": "memory", "trials": count, "jobs": study.size(2, 1), "rounds": 10, "repeat": 0}
        for count in (many, 10 * many)
    ]
    table = study.run(trial, settings, timed=True, jobs=1)
    seconds = table[table.measure == "speed"].groupby("jobs").seconds.min()
    memory = table[table.measure == "memory"].set_index("trials").megabytes
    ratios = {
        "speed-up on two workers": seconds[1] / seconds[2],
        "memory at ten times the trials": memory[10 * many] / memory[many],
    }
    figure, axes = new_figure(1, 2, (7.5, 3))
    axes[0].bar(["1 worker", "2 workers"], seconds, color=COLOURS["repaired"])
    axes[1].bar([f"{count:,} trials" for count in memory.index], memory, color=COLOURS["repaired"])
    axes[0].set_ylabel("seconds")
    axes[1].set_ylabel("peak megabytes")
    study.save(table, pd.DataFrame({"measure": ratios.keys(), "ratio": ratios.values()}), figure)


if __name__ == "__main__":
    Study.main(main)
