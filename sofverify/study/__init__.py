"""What the scripts in studies/ share: the runner, their command line, and families of plants."""

from sofverify.study.runner import Results, run_trials
from sofverify.study.script import Study

__all__ = ["Results", "Study", "run_trials"]
