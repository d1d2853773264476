"""Repeating a recorded assembly gives the same bits as assembling each plan anew."""

import random

import numpy as np
import pytest
from made import CHOICES, days

from flexhouse.case import build_case, flatten, houses
from flexhouse.control import mpc
from flexhouse.control.mpc.recording import Recorded
from flexhouse.plant.scenario import prepare

TARIFFS = {
    "grid.curtailment": [False],
    "battery.grid_discharging": [False],
    "co2": [{"intensity_g_kwh": 300, "price_eur_t": 100}],
    "control.mpc.forecast": ["ideal"],
}


def counted(function):
    calls = []
    return Recorded(lambda *args: calls.append(1) or function(*args)), calls


def test_a_function_runs_once_for_each_of_its_branches():
    recorded, calls = counted(lambda x: np.maximum(2 * x + 1, 0.0) if x[0] > 0 else x[::-1] - x[1])
    for given, expected in [([1, -3], [3, 0]), ([2, 5], [5, 11]), ([-1, 4], [0, -5]), ([3, 0], [7, 1])]:
        assert np.asarray(recorded([np.array(given, float)])).tolist() == expected
    assert len(calls) == 2


@pytest.mark.parametrize(
    "function",
    [lambda x, _: x[x > 1], lambda x, _: np.array([float(x[1])]), lambda x, _: np.sort(x), lambda x, k: x * k[0]],
)
def test_what_cannot_be_recorded_runs_each_time(function):
    recorded = Recorded(function)
    for x in np.array([[1.0, 2.0], [4.0, 3.0]]):
        assert np.asarray(recorded([x], [x[0]])).tolist() == function(x, [x[0]]).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_a_house_runs_as_it_would_without_recordings(monkeypatch, seed):
    draw = random.Random(seed)
    month, house = draw.choice([1, 4, 7]), houses()[seed % len(houses())]
    keys = {"house": house, "time.step_minutes": 60, "data.demo_year": 2023, "control.kind": "mpc"}
    keys |= {key: draw.choice(values) for key, values in (CHOICES | TARIFFS).items() if draw.random() < 0.25}
    keys |= days(f"2023-{month:02}-08", f"2023-{month:02}-10") | {"heat_pump.part_load_gain": 0}
    scenario = prepare(build_case(flatten(keys)))
    repeated = mpc.run(scenario)
    monkeypatch.setattr(Recorded, "__call__", lambda self, arrays, *context: self._function(*arrays, *context))
    assert np.array_equal(mpc.run(scenario).rows, repeated.rows, equal_nan=True)
