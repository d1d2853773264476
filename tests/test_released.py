"""What version 0.1.0 offered keeps working, and what it stored stays usable.

released/interface.txt and released/results/ were written by that version, and are never rewritten: additions pass,
while a removal or a changed default fails. released/figures.txt holds the presets' results on the demo year. Where a
correction moves one, rewrite that file, and say why in the commit:

    PYTHONPATH=tests/support python tests/test_released.py
"""

import json
import shutil

import pytest
import xarray as xr
from promised import PRESETS, interface
from shell import ROOT, quick_command
from typer.testing import CliRunner

import flexhouse
from flexhouse.cli import app

RELEASED = ROOT / "tests/released"
FIGURES = (
    *("cost_eur", "saving_eur", "import_kwh", "export_kwh", "curtailed_kwh", "pv_kwh", "load_kwh", "peak_import_kw"),
    *("compressor_kwh", "heater_kwh", "space_heat_kwh", "hot_water_kwh", "battery_cycles", "meets_demand"),
)
RULES = "reference", "self_consumption", "price_rules", "forecast_rules"
PLANNERS = {"delgado": ["mpc"], "gelleschus": ["dp", "mpc"], "pv_battery": ["dp", "mpc"], "salpakari": ["dp", "mpc"]}
CASES = [f"{house}/{kind}" for house in PRESETS for kind in (*RULES, *PLANNERS.get(house, []))]
STORED = "stored/study"


def results(case):
    """Rules run the whole year, and planners three days in April."""
    house, kind = case.split("/")
    year = 2015 if house == "delgado" else 2013
    period = {} if kind in RULES else {"time.start": f"{year}-04-06", "time.end": f"{year}-04-08"}
    run = flexhouse.simulate({"house": house, "control.kind": kind} | period)
    return {name: run[name].item() for name in FIGURES}


def costs(summary):
    return {f"cost_eur.{number}": cost for number, cost in enumerate(summary.cost_eur.values.ravel().tolist())}


def recorded(case):
    rows = (line.split() for line in (RELEASED / "figures.txt").read_text().splitlines())
    return {name: float(value) for owner, name, value in rows if owner == case}


def near(figures):
    return pytest.approx(figures, rel=1e-4, abs=1e-3, nan_ok=True)


def test_no_key_default_preset_flag_function_or_variable_is_lost_or_changed():
    now = set(interface())
    lost = [line for line in (RELEASED / "interface.txt").read_text().splitlines() if line not in now]
    assert not lost, "These no longer hold:\n" + "\n".join(lost)


@pytest.mark.parametrize("case", CASES)
def test_a_preset_gives_its_recorded_results(case):
    assert results(case) == near(recorded(case)), "If a correction moved them, see the top of this file."


@pytest.fixture
def folder(tmp_path):
    """A user's working folder, as version 0.1.0 left it."""
    return shutil.copytree(RELEASED, tmp_path / "work")


def test_a_case_of_a_stored_study_runs_again(folder):
    done = CliRunner().invoke(app, ["rerun", str(folder / "results/stored"), "1"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    run = xr.load_dataset(folder / "results/stored/cases/1/run.nc")
    assert run.cost_eur.item() == near(recorded(STORED)["cost_eur.1"])
    assert (folder / "results/stored/cases/1/week.png").exists()


def test_the_config_of_a_stored_study_runs_again_over_its_results(folder):
    summary = "results/stored/summary.nc"
    done = quick_command(
        "snakemake", summary, "-s", ROOT / "Snakefile", "--configfile", "study.yaml", "-c", 1, cwd=folder
    )
    assert done.returncode == 0, done.stderr
    for name in ("summary.nc", "timeseries.nc"):
        old, new = (xr.load_dataset(top / "results/stored" / name) for top in (RELEASED, folder))
        assert old.attrs.keys() <= new.attrs.keys()
        for key, variable in old.variables.items():
            assert (new[key].dims, new[key].attrs.get("units")) == (variable.dims, variable.attrs.get("units")), key
    old, new = xr.load_dataset(RELEASED / summary), xr.load_dataset(folder / summary)
    assert all(new[name].equals(old[name]) for name in old.dims)
    assert costs(new) == near(recorded(STORED))


def rewrite():
    """Figures that still hold keep their digits, so that the diff shows only what moved."""
    study = json.loads(xr.load_dataset(RELEASED / "results/stored/summary.nc").attrs["study"])
    lines = []
    for case, figures in ({case: results(case) for case in CASES} | {STORED: costs(flexhouse.sweep(study))}).items():
        old = recorded(case)
        for name, value in figures.items():
            kept = old[name] if name in old and value == near(old[name]) else value
            lines.append(f"{case} {name} {round(kept, 4) + 0.0}\n")
    (RELEASED / "figures.txt").write_text("".join(lines))


if __name__ == "__main__":
    rewrite()
