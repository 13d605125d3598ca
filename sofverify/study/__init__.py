"""What the scripts in studies/ share: the runner, their command line, and families of plants."""

from typing import TYPE_CHECKING

from sofverify.lazy import lazy_exports

if TYPE_CHECKING:
    from sofverify.study.runner import Results, run_trials
    from sofverify.study.script import Study

__all__ = ["Results", "Study", "run_trials"]

__getattr__ = lazy_exports(__name__, {"Results": "runner", "run_trials": "runner", "Study": "script"})
