"""The workflow, run for real."""

import json
import re
import shutil
import sys

import pandas as pd
import pytest
import xarray as xr
from made import days
from shell import BIN, ROOT, Project, command, quick_command, simulations

import flexhouse
from flexhouse.studies.config import Config
from flexhouse.studies.plan import make_plan

STUDY = {
    "set": days("2013-04-05", "2013-04-14"),
    "sweep": {"pv.kwp": [3, 9], "tank.volume_m3": [0.3, 1], "control.kind": ["reference", "dp"]},
}
TINY = {"house": "pv_battery", "set": days("2013-04-05", "2013-04-06"), "timeseries": "none", "optimum": False}


def test_a_config_file_gives_datasets_and_figures_for_its_studies_alone(tmp_path):
    project = Project(tmp_path / "a b;c", small=STUDY)
    project.config["results_dir"] = "my results; $HOME"
    output = project.run()
    assert simulations(output) == 12  # with the year optimum of each size
    assert "simulated 12 of 12" in output and output.endswith("Open my results; $HOME/report.html\n")
    assert "jobid" not in output and "jobid" in next(project.folder.glob(".snakemake/log/*")).read_text()
    results = project.folder / "my results; $HOME"
    assert [path.parent.name for path in results.glob("*/summary.nc")] == ["small"]
    summary = project.summary("small")
    xr.testing.assert_equal(summary.drop_vars("compute_s"), flexhouse.sweep(STUDY).drop_vars("compute_s"))
    assert len(pd.read_csv(results / "small/summary.csv")) == 8
    assert xr.load_dataset(results / "small/timeseries.nc").grid_kw.shape == (1, 240)
    assert len(list(results.glob("small/figures/*.png"))) >= 2
    (results / "small/.notices").write_text("small: The optimum is beaten.\n")
    again = command(sys.executable, "-m", *project.words("--cores", 2), cwd=project.folder).stderr
    assert "Nothing to be done" in again and again.endswith("report.html\n") and "optimum is beaten" in again


def test_one_bad_case_stops_the_run_before_any_job(tmp_path):
    project = Project(tmp_path, good=STUDY, bad={"sweep": {"tank.volume_m3": [0.3, -1]}})
    code, output = project.attempt()
    assert code != 0 and "Traceback" not in output
    assert "my.yaml: study 'bad': tank.volume_m3 = -1" in output
    assert not (tmp_path / "results").exists()


def test_jobs_and_environment_modules_make_no_cluster_and_nested_config_values_keep_their_types(tmp_path):
    project = Project(tmp_path, a=TINY | {"sweep": {"pv.kwp": [1, 2]}})
    nested = "set={battery: {capacity_kwh: 1e1, installed: true}, grid.export_limit_kw: null}"
    project.run(*project.summaries, "-j", 2, "--use-envmodules", "--config", nested, env={"PATH": f"{BIN}:/bin"})
    keys = {"battery.capacity_kwh": 10.0, "battery.installed": True, "grid.export_limit_kw": None}
    assert json.loads(project.summary("a").attrs["study"])["set"] == keys | TINY["set"]
    project.config["studies"]["a"] = {"set": {"control.kind": "dp"}, "sweep": {"pv.kwp": list(range(1, 100))}}
    assert "in 1 batch," not in project.run("--dry-run", "--quiet", "rules", "-j", 2)


def test_messages_say_whose_studies_and_whose_fault_it_is(tmp_path):
    project = Project(tmp_path)
    project.config = {"set": days("2013-04-05", "2013-04-05") | {"pv.tilt_deg": -7}}
    assert "config/config.yaml with my.yaml: study" in project.attempt("--dry-run")[1]
    assert "Error: --config: batch_seconds" in project.attempt("--config", "batch_seconds=[1]")[1]
    project.config = {"set": {"pv.tilt_deg": 20}}
    output = project.run("--dry-run", "--quiet", "rules")
    assert f"there are no `studies` in my.yaml, so those of {ROOT}/config/config.yaml run" in output


def test_slow_cases_keep_their_series_and_gathering_has_the_resources_for_the_others(tmp_path, monkeypatch):
    slow = {"control.kind": "mpc", "control.mpc.integrality": "exact"}
    study = {"house": "pv_battery", "set": slow, "sweep": {"pv.kwp": [3, 6]}, "optimum": False}
    config = Config(results_dir=str(tmp_path), studies={"a": study})
    plan = make_plan(config, 2, on_cluster=True)
    assert [task.series for batch in plan.batches for task in plan.orders[f"{batch}.json"]] == [True, True]
    assert plan.studies["a"].seconds == 0
    monkeypatch.setattr("flexhouse.studies.plan._SPARE_SERIES_MB", 0)
    plan = make_plan(config, 2, on_cluster=True)
    batch, gathering = next(iter(plan.batches.values())), plan.studies["a"]
    assert gathering.seconds == pytest.approx(batch.seconds, rel=0.01) and gathering.megabytes > 1000 + batch.megabytes


def test_the_module_of_the_manual_runs_its_own_config(tmp_path):
    example = re.search(r"```snakemake\n(.*?)```", (ROOT / "docs/clusters.md").read_text(), re.DOTALL)[1]
    (tmp_path / "Snakefile").write_text(example)
    (tmp_path / "flexhouse").symlink_to(ROOT)
    done = quick_command("snakemake", "--cores", 2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert len(pd.read_csv(tmp_path / "costs.csv")) == 2 and simulations(done.stderr) == 4  # with the optima
    assert "Nothing to be done" in quick_command("snakemake", "--cores", 2, cwd=tmp_path).stderr


def test_a_project_and_results_of_the_first_release_are_brought_up_to_date(tmp_path):
    for part in ("tests/released", "tests/released/project"):
        shutil.copytree(ROOT / part, tmp_path, dirs_exist_ok=True)
    for part in ("config", "envs"):
        shutil.copytree(ROOT / part, tmp_path / part)
    done = quick_command("snakemake", "--cores", 2, "--configfile", "study.yaml", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    summary = xr.load_dataset(tmp_path / "results/stored/summary.nc")
    fresh = flexhouse.sweep(json.loads(summary.attrs["study"]))
    xr.testing.assert_equal(summary.drop_vars("compute_s"), fresh.drop_vars("compute_s"))
    assert (tmp_path / "results/report.html").exists()


def test_a_config_file_of_nested_aliases_is_refused(tmp_path):
    lines = [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}' if i else 'x'] * 10)}]" for i in range(10)]
    (tmp_path / "bomb.yaml").write_text("\n".join(lines))
    done = quick_command("snakemake", "-c", 1, "-s", ROOT / "Snakefile", "--configfile", "bomb.yaml", cwd=tmp_path)
    assert done.returncode == 1 and "Error: bomb.yaml, line" in done.stderr and "aliases" in done.stderr
