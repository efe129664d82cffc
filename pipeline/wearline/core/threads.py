"""How many threads to compute on. No result depends on it."""

import os

_MOST = 4  # beyond these, Python's lock and the memory of each leave little to gain


def thread_count() -> int:
    """The cores that this process may use, or fewer if `OMP_NUM_THREADS` says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores, _MOST, int(wanted) if wanted.isdecimal() else _MOST))
