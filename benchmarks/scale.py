"""Whole workflow runs of hourly rule-based years on two cores: time and the largest process.

python benchmarks/scale.py [CASES ...]; `1,000,000` runs only if it is named.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml
from timing import year

ROOT = Path(__file__).resolve().parents[1]
FIXED = year("helsinki-2013.csv") | {"control.kind": "self_consumption"}


def grid(pv_sizes, **more):
    sweep = {
        "pv.kwp": {"start": 10 / pv_sizes, "stop": 10, "step": 10 / pv_sizes},
        "tank.volume_m3": {"start": 0.3, "stop": 2.2, "step": 0.1},
        "battery.capacity_kwh": {"start": 0, "stop": 9.8, "step": 0.2},
    }
    return {"set": FIXED, "sweep": sweep, "optimum": False} | more


STUDIES = {
    "1,000": grid(1),
    "10,000": grid(10),
    "100,000": grid(100),
    "1,000,000": grid(1000),
    "2,000 with time series": grid(2, timeseries="all"),
}


def measure(folder, *more):
    """Print seconds and the peak MB of any one process. It runs in a process of its own, for its own peak."""
    words = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "2", "--configfile", "c.yaml"]
    start = time.perf_counter()
    subprocess.run([*words, *more], cwd=folder, check=True, capture_output=True)
    print(f"{time.perf_counter() - start:.0f} | {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f}")


def measured(folder, *more):
    return subprocess.check_output([sys.executable, __file__, "--measure", folder, *more], text=True).strip()


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        sys.exit(measure(*sys.argv[2:]))
    print(
        "| cases | dry run, s | whole run, s | largest process, MB | second run, s | on disk, MB |\n" + "|---" * 6 + "|"
    )
    for name in sys.argv[1:] or [name for name in STUDIES if name != "1,000,000"]:
        folder = tempfile.mkdtemp()
        Path(folder, "c.yaml").write_text(yaml.safe_dump({"studies": {"scale": STUDIES[name]}}, sort_keys=False))
        dry, whole, again = measured(folder, "--dry-run"), measured(folder), measured(folder)
        disk_mb = sum(file.stat().st_size for file in Path(folder, "results").rglob("*")) / 1e6
        print(f"| {name} | {dry.split()[0]} | {whole} | {again.split()[0]} | {disk_mb:.0f} |", flush=True)
        shutil.rmtree(folder)
