"""After a fault, the next run ends with the dataset of an undisturbed one."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager

import psutil
import pytest
import xarray as xr
from made import write_inputs
from shell import Project, environment, same_results, simulations


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    keys = write_inputs(
        tmp_path_factory.mktemp("in") / "a.csv", 240, load_kw=[0.2, 2] * 120, pv_kw_per_kwp=[0.5, 0] * 120
    )
    sweep = {"battery.capacity_kwh": [0, 2, 5], "control.kind": ["reference", "self_consumption"]}
    return {"set": keys, "sweep": sweep, "timeseries": "all"}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, study):
    project = Project(tmp_path_factory.mktemp("calm"), a=study)
    project.run(*project.summaries, cores=1)
    return project


@pytest.fixture
def project(tmp_path, study):
    """The same study in a batch for each case."""
    project = Project(tmp_path, a=study)
    project.config["batch_seconds"] = 1e-6
    return project


def assert_same(project, undisturbed):
    same_results(project.summary("a"), undisturbed.summary("a"))
    xr.testing.assert_identical(
        *(xr.load_dataset(p.folder / "results/a/timeseries.nc") for p in (project, undisturbed))
    )
    assert not list(project.folder.rglob("*.partial"))


def test_other_cores_and_batches_and_then_a_truncated_batch(project, undisturbed):
    project.run(*project.summaries, cores=3)
    assert_same(project, undisturbed)
    batch = next(project.folder.glob("results/.store/*.zip"))
    os.truncate(batch, batch.stat().st_size // 2)
    assert simulations(project.run(*project.summaries)) == 1
    assert_same(project, undisturbed)


def test_the_order_of_the_values_changes_nothing(tmp_path, study, undisturbed):
    backwards = {key: values[::-1] for key, values in reversed(study["sweep"].items())}
    project = Project(tmp_path, a=study | {"sweep": backwards})
    project.run(*project.summaries)
    expected = undisturbed.summary("a").drop_vars("compute_s")
    xr.testing.assert_equal(
        project.summary("a").drop_vars("compute_s").reindex_like(expected).transpose(*expected.dims), expected
    )


def test_kill_9_in_the_middle_of_a_sweep(project, undisturbed):
    words = [*map(str, project.words(*project.summaries)), "--cores", "1"]
    running = subprocess.Popen(words, cwd=project.folder, env=environment(), stderr=subprocess.DEVNULL)
    deadline = time.monotonic() + 300
    while len(list(project.folder.glob("results/.store/*.zip"))) < 2 and time.monotonic() < deadline:
        time.sleep(0.02)
    time.sleep(0.3)
    for process in [psutil.Process(running.pid), *psutil.Process(running.pid).children(recursive=True)]:
        os.kill(process.pid, signal.SIGKILL)
    running.wait()

    code, output = project.attempt(*project.summaries)
    assert code != 0 and "--unlock" in output
    project.run("--unlock")
    assert 0 < simulations(project.run(*project.summaries)) <= 4
    assert_same(project, undisturbed)


@contextmanager
def small_disk(folder):
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=128k", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("a small disk needs the right to mount a tmpfs")
    try:
        yield lambda: subprocess.run(["mount", "-o", "remount,size=50m", folder], check=True)
    finally:
        subprocess.run(["umount", folder], check=True)


def test_a_full_disk(project, undisturbed):
    with small_disk(project.folder / "results") as make_room:
        code, output = project.attempt(*project.summaries)
        assert code != 0 and "free disk space" in output
        assert not (project.folder / "results/a/summary.nc").exists()
        make_room()
        project.run(*project.summaries)
        assert_same(project, undisturbed)
