"""What a simulation will take. The constants are rounded timings of the benchmarks on one core."""

from operator import attrgetter

from flexhouse.base.errors import InputError
from flexhouse.case import Case
from flexhouse.inputs.given import given_for
from flexhouse.inputs.schedule import schedule_for
from flexhouse.inputs.trips import trips_for
from flexhouse.results.glossary import SERIES
from flexhouse.studies.grid import Grid

START_S = 2.5  # of a job: imports, kernels and inputs
HOUSEHOLD_S = 0.05  # to draw or read a household's year, once for all its cases
_BASE_MB = 500
_INPUT_SECTIONS = "data", "currency", "time", "site", "tariff", "space_heating", "heat_pump", "pv", "ev", "control"
_shaping_inputs = attrgetter(*(f"{name}.digest" for name in _INPUT_SECTIONS))


class Estimator:
    """Reads each set of input files once, which also finds their faults before any job starts."""

    def __init__(self) -> None:
        self._steps: dict[tuple[object, ...], int] = {}
        self._last: tuple[object, int] = None, 0

    def steps(self, grid: Grid, case: Case, number: int) -> int:
        if (key := _shaping_inputs(case)) != self._last[0]:
            self._last = key, self._read(grid, case, number)
        return self._last[1]

    def _read(self, grid: Grid, case: Case, number: int) -> int:
        spot = any(price.spot_factor for price in case.tariff.prices)
        needs = spot, case.space_heating.kind, case.heat_pump.source, case.pv.kwp > 0
        logbook = case.ev.trips_file and case.ev.digest
        schedule = case.control.kind == "schedule" and case.control.schedule.digest
        key = case.data.digest, case.currency.digest, case.time.digest, case.site.timezone, needs, logbook, schedule
        if key not in self._steps:
            try:
                given = given_for(case)
                if logbook:
                    trips_for(case.ev, given)
                if schedule:
                    schedule_for(case.control.schedule, given.axis)
                self._steps[key] = given.axis.steps
            except InputError as error:
                raise grid.blame(number, error) from None
        return self._steps[key]


def seconds(case: Case, steps: int, kind: str, series: bool = False) -> float:
    """Of the case's house under a controller, with or without keeping its time series."""
    step_s = 2.5e-7 if case.space_heating.kind == "building" else 1e-7
    return 3e-4 + steps * (step_s + 2e-6 * series) + case.control.of(kind).seconds(case, steps)


def series_megabytes(steps: int) -> float:
    """Of one case in the store, before compression."""
    return steps * len(SERIES) * 4e-6


def megabytes(case: Case, steps: int) -> float:
    return _BASE_MB + steps * 7e-4 + case.control.chosen.MEGABYTES
