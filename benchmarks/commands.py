"""Time whole commands, as a user runs them."""

import subprocess
import sys
import time
from pathlib import Path

# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_WATCHER = (
    "import resource, subprocess, sys; done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(done.returncode)"
)


def timed(folder: Path, *command: object) -> tuple[float, float]:
    """Seconds, and the peak memory of the largest process in GB."""
    start = time.perf_counter()
    words = [sys.executable, "-S", "-c", _WATCHER, *map(str, command)]
    peak = int(subprocess.run(words, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout)
    return time.perf_counter() - start, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
