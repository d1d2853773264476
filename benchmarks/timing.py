"""What the benchmarks share."""

import os
import time
from pathlib import Path


def best_s(work, repeats=5):
    """The shortest of several runs, after one that compiles and fills the caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def year(name):
    """The keys for a real year if $FLEXHOUSE_DATA has it, and else none, which gives the demo year."""
    path = Path(os.environ.get("FLEXHOUSE_DATA", "."), "years", name)
    return {"data.file": str(path)} if path.exists() else {}
