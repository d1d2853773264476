"""The simulations that a study needs, each with an identity that changes whenever its result could."""

import gc
import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from itertools import chain, compress
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np

from flexhouse.base import user_code
from flexhouse.base.errors import InputError, within
from flexhouse.base.hashes import digest, module_file, source_hash, with_imports
from flexhouse.case import Case, Overrides, build_case
from flexhouse.case.controls import CONTROLLERS, Control
from flexhouse.case.model import DEVICES, HOUSE_SECTIONS, parts_of
from flexhouse.case.packed import Packed, picked, sections
from flexhouse.case.setting import Data
from flexhouse.indicators.investment import baseline_run
from flexhouse.inputs.paths import Hashes, code_hash, controller_hashes, file_hashes, trip_hashes
from flexhouse.studies import estimate
from flexhouse.studies.dimensions import RESERVED, variable_name
from flexhouse.studies.grid import Grid

CHANGED = "An input file or the code changed during the run. Run again."
_LIBRARIES = "numpy", "pvlib", "highspy"  # whose versions can change a result
_naming_files = attrgetter("data.digest", "ev.digest", "control.digest")
_OPTIMA_S = 300.0  # of CPU time: what the optima of a study under rules may take unasked


class Measure(NamedTuple):
    """One of the user's indicators in one case. It is stored under its own id, beside the simulation."""

    id: str
    function: str
    code: str  # its fingerprint
    overrides: Overrides
    baseline_id: str


class Task(NamedTuple):
    id: str
    overrides: Overrides
    series: bool
    measures: tuple[Measure, ...] = ()
    contends: bool = False  # the study keeps its series if it has the lowest bill


Entry = tuple[Task, Case, int]  # with the number of a case that needs it


class Tasks(Mapping[str, Entry]):
    """By id. Each has a place: the number of the first case that it is, or else one after those of all cases."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.places: dict[str, int] = {}
        self.cases: Packed[Case | None] = Packed([None] * grid.size)
        self.with_series: set[str] = set()
        self.measures: dict[str, dict[str, Measure]] = {}
        self._beside: dict[int, tuple[Overrides, int]] = {}

    def add(self, task_id: str, number: int, overrides: Overrides, case: Case) -> None:
        """A run that is no case of the study, unless it is known already."""
        if task_id not in self.places:
            self.places[task_id], self._beside[len(self.cases)] = len(self.cases), (overrides, number)
            self.cases.parts.append(parts_of(case))

    def __getitem__(self, task_id: str) -> Entry:
        place = self.places[task_id]
        overrides, number = self._beside.get(place) or (self._grid.overrides(place), place)
        measures = tuple(self.measures[task_id].values()) if task_id in self.measures else ()
        return Task(task_id, overrides, task_id in self.with_series, measures), self.cases[place], number

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)

    def in_running_order(self, ids: Iterable[str] | None = None) -> Iterator[Entry]:
        """Cases that share inputs, within those a household, and within those a reference, side by side."""
        ids = list(self if ids is None else ids)
        cases = [parts for task_id in ids if (parts := self.cases.parts[self.places[task_id]])]

        def ranks(name: str, key: Callable[[Any], Any] = attrgetter("digest")) -> np.ndarray:
            keys = list(map(key, map(itemgetter(list(Case.model_fields).index(name)), cases)))
            rank = {each: i for i, each in enumerate(sorted(set(keys)))}
            return np.fromiter(map(rank.__getitem__, keys), np.int32)

        keys = (
            ranks("data"),
            ranks("time"),
            ranks("habits", lambda habits: habits.seed or 0),
            *map(ranks, HOUSE_SECTIONS),
        )
        return (self[ids[i]] for i in np.lexsort(keys[::-1]))


@dataclass(frozen=True)
class Needs:
    """What a study needs. The lists have an entry for each of its cases; "" where there is no such run."""

    tasks: Tasks
    cases: Sequence[Case | None]
    ids: list[str]
    optimum_ids: list[str]
    baseline_ids: list[str]
    hashes: dict[str, str]
    synthetic: bool
    priced: bool  # some case has an investment
    warnings: list[str]  # of what was left out
    measure_ids: dict[str, list[str]]  # by the name of the user's indicator


def code_of(kind: str) -> list[str]:
    """The files that a case under this controller runs. Controllers and devices are imported by their names."""
    modules = "simulation/run", "control/reference", f"control/{kind}", *(f"plant/{name}" for name in DEVICES)
    return sorted({file for module in modules for file in with_imports(module_file(module))})


@cache
def _builds_on(kind: str) -> tuple[str, tuple[str, ...]]:
    """A hash of a controller's code, and the sections of `control` that this may read."""
    files = code_of(kind)
    read = (name for name, each in CONTROLLERS.items() if each.READ_BY_ALL or module_file(f"control/{name}") in files)
    names = tuple(name for name in read if name in Control.model_fields)
    return "".join(map(version, _LIBRARIES)) + source_hash(*files) + kind, names


@cache
def _measuring_code() -> str:
    return source_hash(*with_imports("studies/measuring.py"))


@lru_cache(maxsize=1024)
def _beside_the_house(control: Control, hashes: Hashes) -> str:
    code, names = _builds_on(control.kind)
    return digest(code, [getattr(control, name).digest for name in names], hashes)


def identify(case: Case, hashes: Hashes) -> str:
    """A hash of the case's values, its files' content, and the code that its controller runs."""
    text = case.house_key + _beside_the_house(case.control, hashes)
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


def optimum_keys(keys: Mapping[str, Any]) -> Overrides:
    """Those of a case's keys that its optimum takes over."""
    return {k: v for k, v in keys.items() if not k.startswith("control.") or k.startswith("control.optimal.")}


def _optimum_house(case: Case) -> str:
    return hashlib.blake2b((case.house_key + case.control.optimal.digest).encode(), digest_size=12).hexdigest()


def _why_no_optima(grid: Grid, cases: Sequence[Case | None], estimator: estimate.Estimator) -> str | None:
    """By default a study has them, unless they would turn a quick sweep into a long one."""
    if any(case.control.chosen.PLANS for case in cases if case):
        return None
    houses, total_s = {_optimum_house(case): number for number, case in enumerate(cases) if case}, 0.0
    for count, (number, case) in enumerate(zip(houses.values(), picked(cases, houses.values()), strict=True), 1):
        total_s += estimate.seconds(case, estimator.steps(grid, case, number), "optimal")
        if total_s > _OPTIMA_S:
            return (
                f"optimum_cost_eur and optimum_gap_eur are NaN: the optima of {len(houses):,} different "
                f"house{'s' * (len(houses) > 1)} would take about {total_s / count * len(houses) / 60:,.0f} minutes on "
                "one core. Give the study `optimum: true` to run them, or `optimum: false` to drop this warning."
            )
    return None


def _indicator_hashes(grid: Grid) -> dict[str, tuple[str, str]]:
    """Check the user's indicators, without running them."""
    taken = RESERVED | {"synthetic", "unmet"}
    taken |= {variable_name(key) for dimension in grid.dimensions for key in (dimension.name, *dimension.keys)}
    found = {}
    for name, indicator in grid.study.indicators.items():
        with within(f"indicators.{name}"):
            if name in taken:
                raise InputError("that name is taken in the dataset; choose another.")
            user_code.check(indicator.function)
            found[name] = code_hash(indicator.function)
    return found


@contextmanager
def _blaming(grid: Grid, number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise grid.blame(number, error) from None


@contextmanager
def _no_collection() -> Iterator[None]:
    """Cases hold no cycles, and the garbage collector would scan them over and over while they are built."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_collection()
def needs_of(grid: Grid, estimator: estimate.Estimator) -> Needs:
    """Validate every case of a study, and list the simulations behind them."""
    tasks = Tasks(grid)
    hashes: dict[tuple[Data, str | None], Hashes] = {}
    of_controllers: dict[tuple[str, ...], Hashes] = {}
    last: tuple[object, Hashes] = None, ()

    def identified(number: int, case: Case) -> str:
        nonlocal last
        if last[0] != (key := _naming_files(case)):
            last = key, hashes_of(number, case)
        return identify(case, last[1])

    def hashes_of(number: int, case: Case) -> Hashes:
        try:
            if (named := (case.data, case.ev.trips_file)) not in hashes:
                hashes[named] = file_hashes(case.data) + trip_hashes(case.ev)
            controller = case.control.chosen
            if (own := (*controller.reads().values(), *controller.runs().values())) not in of_controllers:
                for key, reference in controller.runs().items():
                    with within(key):
                        user_code.check(reference)
                of_controllers[own] = controller_hashes(controller)
        except InputError as error:
            raise grid.blame(number, error) from None
        return hashes[named] + of_controllers[own]

    def beside(number: int, overrides: Overrides, case: Case) -> str:
        tasks.add(task_id := identified(number, case), number, overrides, case)
        return same.setdefault(task_id, task_id)

    def again() -> Iterator[tuple[int, Case]]:
        return ((number, case) for number, case in enumerate(cases) if case)

    ids, optimum_ids, baseline_ids = ([""] * grid.size for _ in range(3))
    same: dict[str, str] = {}  # so that the cases of one baseline hold one text
    for number, case in grid.built():
        tasks.cases.parts[number], ids[number] = parts_of(case), identified(number, case)
        tasks.places.setdefault(ids[number], number)
    cases: Sequence[Case | None] = Packed(tasks.cases.parts.copy())
    priced = any(prices.priced for prices in sections(cases, "investment"))
    tasks.with_series.update(filter(None, compress(ids, grid.with_series.tolist())))
    for number, case in again() if priced else ():
        with _blaming(grid, number):
            baseline = baseline_run(grid.overrides(number), case)
        if baseline:
            baseline_ids[number] = beside(number, *baseline)
    by_default = grid.study.optimum is None and not grid.study.search
    why_not = _why_no_optima(grid, cases, estimator) if by_default else None
    if grid.study.optimum or (by_default and not why_not):
        optima: dict[str, str] = {}
        for number, case in again():
            if (key := _optimum_house(case)) not in optima:
                overrides = optimum_keys(grid.overrides(number)) | {"control.kind": "optimal"}
                with _blaming(grid, number):
                    optimum = build_case(overrides)
                optima[key] = beside(number, overrides, optimum)
            optimum_ids[number] = optima[key]
    codes = _indicator_hashes(grid)
    measure_ids = {name: [""] * grid.size for name in codes}
    for number, case in again() if codes else ():
        run = ids[number], baseline_ids[number], case.house, case.investment.digest, case.control.digest
        overrides, measures = grid.overrides(number), tasks.measures.setdefault(ids[number], {})
        for name, (_, code) in codes.items():
            function = grid.study.indicators[name].function
            own_id = measure_ids[name][number] = digest(run, function, code, _measuring_code())
            measures[own_id] = Measure(own_id, function, code, overrides, run[1])
    files = dict(chain(*hashes.values(), *of_controllers.values(), codes.values()))
    synthetic = not all(data.sources for data, _ in hashes)
    warnings = [why_not] if why_not else []
    return Needs(tasks, cases, ids, optimum_ids, baseline_ids, files, synthetic, priced, warnings, measure_ids)
