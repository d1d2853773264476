"""Running the commands as a user would."""

import atexit
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil
import xarray as xr
import yaml

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


def environment():
    return os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "COLUMNS": "200"}


def command(*words, cwd=None, env=None, seconds=600):
    """Snakemake can ignore SIGTERM, hence `timeout -k`."""
    words = ["timeout", "-k", "5", str(seconds), *map(str, words)]
    return subprocess.run(words, cwd=cwd, env=environment() | (env or {}), capture_output=True, text=True, check=False)


@cache
def warm_python():
    """The stand-in of warm.py, for as long as this process lives."""
    folder = tempfile.TemporaryDirectory()
    words, pipe = [sys.executable, Path(__file__).with_name("warm.py"), folder.name], subprocess.PIPE
    server = subprocess.Popen(words, stdin=pipe, stdout=pipe, env=environment() | {"MPLBACKEND": "Agg"})
    atexit.register(folder.cleanup)
    atexit.register(server.communicate)
    assert server.stdout.readline()
    return Path(folder.name, "python")


def quick_command(*words, cwd=None, env=None):
    """Our own two commands start warm, unless they are given variables, which libraries may read when imported."""
    if env or words[0] not in ("snakemake", "flexhouse"):
        return command(*words, cwd=cwd, env=env)
    return command(warm_python(), BIN / words[0], *words[1:], cwd=cwd)


class Project:
    """A working folder with its own config, run by the checkout's Snakefile."""

    def __init__(self, folder, **studies):
        self.folder, self.config, self.comment = folder, {"studies": studies}, ""
        self.snakefile = ROOT / "Snakefile"
        folder.mkdir(exist_ok=True)

    @property
    def summaries(self):
        """Targets that leave out the figures."""
        return [f"results/{name}/summary.nc" for name in self.config["studies"]]

    def words(self, *more):
        (self.folder / "my.yaml").write_text(self.comment + yaml.safe_dump(self.config, sort_keys=False))
        return ["snakemake", *more, "-s", self.snakefile, "--configfile", "my.yaml"]

    def attempt(self, *more, cores=2, env=None):
        done = quick_command(*self.words(*more), "--cores", cores, cwd=self.folder, env=env)
        return done.returncode, done.stdout + done.stderr

    def run(self, *more, **options):
        code, output = self.attempt(*more, **options)
        assert code == 0, output
        return output

    @contextmanager
    def paused(self, *more, batches):
        """A run that stands still once the store has this many batches. What is left of it at the end is killed."""
        words = [*map(str, self.words(*more)), "--cores", "1"]
        run = psutil.Popen(words, cwd=self.folder, env=environment(), stderr=subprocess.DEVNULL)
        processes, deadline = [run], time.monotonic() + 600
        try:
            while len(list(self.folder.glob("results/.store/*.zip"))) < batches:
                assert run.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            run.suspend()
            processes += run.children(recursive=True)
            yield run
        finally:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            run.wait()

    def summary(self, study):
        return xr.load_dataset(self.folder / self.config.get("results_dir", "results") / study / "summary.nc")


def simulations(output):
    """How many simulations a run announced."""
    found = re.search(r"([\d,]+) simulations? to run", output)
    return int(found[1].replace(",", "")) if found else 0


def jobs_run(output):
    """Snakemake's count of jobs for each rule."""
    table = output.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE)}


def same_results(a, b):
    xr.testing.assert_identical(a.drop_vars("compute_s"), b.drop_vars("compute_s"))
