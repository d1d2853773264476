"""The workflow, run for real."""

import pandas as pd
import xarray as xr
from made import days
from shell import Project, simulations

import flexhouse

STUDY = {
    "set": days("2013-04-05", "2013-04-14"),
    "sweep": {"pv.kwp": [3, 9], "tank.volume_m3": [0.3, 1], "control.kind": ["reference", "dp"]},
}


def test_a_config_file_gives_datasets_and_figures_for_its_studies_alone(tmp_path):
    project = Project(tmp_path / "a b;c", small=STUDY)
    project.config["results_dir"] = "my results; $HOME"
    assert simulations(project.run()) == 12  # with the year optimum of each size
    results = project.folder / "my results; $HOME"
    assert [path.parent.name for path in results.glob("*/summary.nc")] == ["small"]
    summary = project.summary("small")
    xr.testing.assert_equal(summary.drop_vars("compute_s"), flexhouse.sweep(STUDY).drop_vars("compute_s"))
    assert len(pd.read_csv(results / "small/summary.csv")) == 8
    assert xr.load_dataset(results / "small/timeseries.nc").grid_kw.shape == (1, 240)
    assert len(list(results.glob("small/figures/*.png"))) >= 2
    assert "Nothing to be done" in project.run()


def test_one_bad_case_stops_the_run_before_any_job(tmp_path):
    project = Project(tmp_path, good=STUDY, bad={"sweep": {"tank.volume_m3": [0.3, -1]}})
    code, output = project.attempt()
    assert code != 0 and "Traceback" not in output
    assert "my.yaml: study 'bad': tank.volume_m3 = -1" in output
    assert not (tmp_path / "results").exists()
