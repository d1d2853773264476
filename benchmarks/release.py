"""Whole processes on two cores, this code beside release 0.1.0: `python benchmarks/release.py [PART ...]`.

Each version first runs a small form of a part, which compiles its kernels. The two then take turns, and the shortest
wall time of each counts.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import yaml
from scale import FIXED, ROOT, grid

RELEASE = "ba23664"


def wall_s(root, words, config=None):
    """Of Python with these words, on the code in `root`, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "c.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        env, start = os.environ | {"PYTHONPATH": str(root / "src")}, time.perf_counter()
        done = subprocess.run([sys.executable, *words], cwd=folder, env=env, capture_output=True, text=True)
        seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"The run of {root} failed:\n{done.stderr}")
    return seconds


def command(root):
    """As the installed `flexhouse` starts it."""
    return wall_s(root, ["-c", "import sys; from flexhouse.cli import main; sys.exit(main())", "run"])


def workflow(study, root):
    words = ["-m", "snakemake", "-s", root / "Snakefile", "--cores", "2", "--configfile", "c.yaml"]
    return wall_s(root, words, {"studies": {"timed": study}})


def parts():
    """By name: the label, what is timed, what fills the caches, and the number of turns."""
    prices = yaml.safe_load((ROOT / "config/config.yaml").read_text())["studies"]["price_categorization"]
    few_prices = prices | {"sweep": {"control.price_rules.hours": [4, 8]}}
    few_sizes = grid(1) | {"sweep": {"pv.kwp": [3, 6]}}
    return {
        "run": ("`flexhouse run`", command, command, 5),
        "study": ("250 cases, figures and report", partial(workflow, prices), partial(workflow, few_prices), 2),
        "sweep": ("20,000 cases", partial(workflow, grid(20)), partial(workflow, few_sizes), 3),
    }


def main(names):
    known = parts()
    if set(names) - set(known):
        sys.exit(f"The parts are {', '.join(known)}.")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        roots = Path(folder), ROOT
        print(f"The sweep runs on {Path(FIXED.get('data.file', 'the demo year')).name}.\n")
        print(f"| | {RELEASE}, s | now, s | times as fast |\n" + "|---" * 4 + "|", flush=True)
        for label, timed, warm, turns in (known[name] for name in names or known):
            for root in roots:
                warm(root)
            then_s, now_s = map(min, zip(*([timed(root) for root in roots] for _ in range(turns)), strict=True))
            print(f"| {label} | {then_s:.2f} | {now_s:.2f} | {then_s / now_s:.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
