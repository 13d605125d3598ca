"""What a command costs. It needs a Unix system."""

import subprocess
import sys
import time

# A fresh, small parent: a child's peak memory starts from that of the process that forked it.
_LAUNCHER = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def measure_command(command: list[str]) -> dict[str, float]:
    """Seconds, and the peak megabytes of its largest process. Raises if it fails."""
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(f"exit status {done.returncode}: {done.stderr.strip()[-200:]}")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return {"seconds": time.perf_counter() - began, "megabytes": int(done.stdout) / unit}
