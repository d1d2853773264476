"""A schedule file as a controller."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from flexhouse import InputError, simulate
from flexhouse.case import build_case
from flexhouse.case.controls.schedule import ScheduleFile
from flexhouse.inputs.axis import Axis
from flexhouse.inputs.schedule import schedule_for
from flexhouse.studies.config import parse_study
from flexhouse.studies.estimate import Estimator
from flexhouse.studies.grid import Grid
from flexhouse.studies.tasks import needs_of

DAYS = {"time.start": "2013-04-08", "time.end": "2013-04-10"}
HOUSE = DAYS | {"house": "pv_battery", "tariff.spot_amplification": 8}
START = pd.Timestamp("2013-04-08", tz="Europe/Helsinki")
nan = np.nan


@pytest.fixture
def plan(tmp_path):
    def write(header, *rows, minutes=60):
        """Rows from the start of the run; None leaves one out."""
        stamps = pd.date_range(START, periods=len(rows), freq=f"{minutes}min")
        lines = [f"{stamp.isoformat()},{row}" for stamp, row in zip(stamps, rows, strict=True) if row is not None]
        (tmp_path / "plan.csv").write_text("\n".join([f"time,{header}", *lines]))
        return str(tmp_path / "plan.csv")

    return write


def read(file, steps=4, **keys):
    return schedule_for(ScheduleFile(file=file, **keys), Axis(int(START.timestamp()), 3600, steps, "Europe/Helsinki"))


def under(file, **keys):
    return {"control": {"kind": "schedule", "schedule": {"file": str(file), **keys}}}


@pytest.mark.parametrize("form", ["netcdf", "csv", "whole csv"])
def test_the_optimum_of_a_battery_replays_to_the_same_bill(tmp_path, form):
    best, file = simulate(HOUSE | {"control.kind": "optimal"}), tmp_path / "run"
    if form == "netcdf":
        best.to_netcdf(file)
    else:
        (best if form == "whole csv" else best["battery_kw"]).to_dataframe().to_csv(file)
    again = simulate(HOUSE | under(file, timezone="UTC"))
    assert float(best.control_saving_eur) > 0.1
    assert float(again.cost_eur) == pytest.approx(float(best.cost_eur), abs=1e-6)
    assert "could not follow" not in again.warnings
    assert "ignored" not in again.warnings


def test_a_case_is_picked_from_several_and_a_damaged_dataset_is_refused(tmp_path):
    runs = [simulate(HOUSE | {"control.kind": kind}) for kind in ("reference", "optimal")]
    series = xr.concat([run.battery_kw for run in runs], "case").assign_coords(case=[4, 7])
    series.to_dataset().assign(time_bounds=runs[0].time_bounds).to_netcdf(file := tmp_path / "timeseries.nc")
    with pytest.raises(InputError, match=r"case from 4 to 7. Set control.schedule.sheet to one, such as '4'"):
        simulate(HOUSE | under(file))
    assert float(simulate(HOUSE | under(file, sheet=7)).cost_eur) == pytest.approx(float(runs[1].cost_eur), abs=1e-6)
    file.write_bytes(file.read_bytes()[:2000])
    with pytest.raises(InputError, match="damaged"):
        simulate(HOUSE | under(file))


def test_what_the_file_leaves_open_is_the_reference(plan):
    house = DAYS | {"battery.capacity_kwh": 5}
    usual, planned = simulate(house), simulate(house | under(plan("battery_kw", *[""] * 70, 1)))
    np.testing.assert_allclose(planned.grid_kw[:70], usual.grid_kw[:70], atol=1e-9)
    assert float(planned.battery_kw[70]) == pytest.approx(1)
    assert "no rows for 1 of 72 steps, the first at 2013-04-10 23:00" in planned.warnings


def test_the_energy_that_the_plant_missed_is_told(plan):
    result = simulate(HOUSE | under(plan("battery_kw,ev_kw", *["2,1"] * 72)))
    assert f"differs by {144 - float(result.battery_kw.sum()):.2f} kWh, where 144.00 kWh" in result.warnings
    assert "ignored ev_kw, since the house has no car" in result.warnings


def test_a_set_point_and_a_start_act(plan):
    washer = {"cycle_kw": [2], "windows": [{"start": "08:00", "end": "20:00"}]}
    house = DAYS | {"house": "air_source", "appliances.shift": True, "appliances.machines.washer": washer}
    rows = [f"24,{int(hour % 24 == 15)}" for hour in range(72)]
    usual, planned = simulate(house), simulate(house | under(plan("room_setpoint_c,start_washer", *rows)))
    assert float(planned.room_c[-1]) > float(usual.room_c[-1]) + 1
    assert np.flatnonzero(planned.appliance_kw).tolist() == [15, 39, 63]


def test_a_step_takes_the_mean_of_its_values_and_any_start(plan):
    rows = ["1,0", "3,1", "4,0", ",0", ",", ",", None, None, "0,0", "0,0"]
    values, notes = read(plan("battery_kw,start_washer", *rows, minutes=30), steps=6)
    np.testing.assert_array_equal(values["battery_kw"], [2, 4, nan, nan, 0, nan])
    np.testing.assert_array_equal(values["start_washer"], [1, 0, nan, nan, 0, nan])
    assert "no rows for 2 of 6 steps, the first at 2013-04-08 03:00" in notes[0]


def test_a_log_is_read_by_its_own_headers_units_sign_and_stamps(tmp_path):
    file = tmp_path / "log.csv"
    file.write_text("Zeit;P_bat;Wallbox [kWh];SoC\n08.04.2013 00:30;500,5;1;7\n08.04.2013 01:00;1499,5;2,5;8\n")
    keys = {"column": {"battery_kw": "P_bat", "ev_kw": "Wallbox"}, "unit": {"battery_kw": "W"}, "date_order": "dmy"}
    values, notes = read(str(file), 1, **keys, negate=["battery_kw"], stamps="end", timezone="Europe/Helsinki")
    assert {action: kw.item() for action, kw in values.items()} == pytest.approx({"battery_kw": -1, "ev_kw": 3.5})
    assert ["ignored 'SoC'" in note for note in notes] == [True]


def test_a_column_of_starts_is_not_taken_for_hours(tmp_path):
    (file := tmp_path / "plan.csv").write_text("start_dryer,date,hour\n0,2013-04-08,0:00\n1,2013-04-08,1:00\n")
    assert read(str(file), 2, timezone="Europe/Helsinki").values["start_dryer"].tolist() == [0, 1]


def test_a_column_can_be_left_out_and_a_misspelt_one_is_named(plan):
    file = plan("Battery [W],compressor_kw,rom_setpoint_c", *["500,1,20"] * 4)
    values, notes = read(file, column={"compressor_kw": None})
    assert {action: kw[0] for action, kw in values.items()} == {"battery_kw": 0.5}
    assert "ignored 'rom_setpoint_c'. Is 'rom_setpoint_c' meant to be room_setpoint_c?" in notes[0]


@pytest.mark.parametrize(
    ("header", "row", "keys", "message"),
    [
        ("batery_kw", "1", {}, "no column is an action. Is 'batery_kw' meant to be battery_kw"),
        ("battery_kwh", "1", {}, "no column is an action"),
        ("battery_kw", "full", {}, "row 2: battery_kw is 'full'"),
        ("battery_kw", "1e999", {}, "row 2: battery_kw is inf"),
        ("battery_kw", "", {}, "no values under battery_kw"),
        ("battery_kw,battery_w", "1,1", {}, "could each be battery_kw"),
        ("compressor_kw", "-2", {}, "row 2: compressor_kw is -2.*negate"),
        ("room_setpoint_c", "294", {}, "row 2: room_setpoint_c is 294.*unit"),
        ("start_washer", "2", {}, "Write 1 to start"),
        ("P", "1", {"column": {"battery_kw": "P"}}, "has no unit. Set control.schedule.unit.battery_kw"),
        ("Power", "1", {"column": {"battery_kw": "Powr"}}, "Did you mean 'Power'"),
        ("battery_kw", "1", {"negate": ["ev_kw"]}, "negate names ev_kw"),
    ],
)
def test_a_fault_in_the_file_is_named(plan, header, row, keys, message):
    with pytest.raises(InputError, match=message):
        read(plan(header, row, row), **keys)


def test_the_keys_are_checked():
    with pytest.raises(InputError, match=r"needs control\.schedule\.file"):
        build_case({"control.kind": "schedule"})
    with pytest.raises(InputError, match="Did you mean 'battery_kw'"):
        build_case({"control.schedule.column.batery_kw": "P"})


def test_planning_follows_the_files_content_and_finds_its_faults(plan):
    def ids(*rows, **keys):
        fixed = HOUSE | {"control.schedule.file": plan("battery_kw", *rows)} | keys
        grid = Grid(parse_study({"set": fixed, "sweep": {"control.kind": ["reference", "schedule"]}}))
        needs = needs_of(grid, estimator := Estimator())
        for _, case, number in needs.tasks.values():
            estimator.steps(grid, case, number)
        return needs.ids

    assert [old == new for old, new in zip(ids(1, 1), ids(1, 2), strict=True)] == [True, False]
    with pytest.raises(InputError, match="row 3: battery_kw is 'x'"):
        ids(1, "x")
    with pytest.raises(InputError, match="no row within the run"):
        ids(1, 1, **{"time.start": "2013-04-09"})
