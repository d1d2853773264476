"""The cases of a study."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flexhouse.base.errors import InputError, nearest, within
from flexhouse.case import Case, Overrides, build_case, flatten, layered
from flexhouse.case.build import checked, usual_house
from flexhouse.case.model import parts_of
from flexhouse.studies.config import Study
from flexhouse.studies.dimensions import TRIAL, Dimension, as_text, parse_dimensions, variable_name
from flexhouse.studies.households import household_dimension, meter_files
from flexhouse.studies.patterns import with_files_listed
from flexhouse.studies.sampling import sample_dimension
from flexhouse.studies.scenarios import YEARS, scenario_dimensions
from flexhouse.studies.search.space import Point, trial_dimension, untried
from flexhouse.studies.years import SECTIONS, asks_for_years, year_bundles

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Grid:
    """Cases are numbered in row-major order over the dimensions."""

    study: Study

    def __post_init__(self) -> None:
        object.__setattr__(self, "study", _pinned(self.study))
        if "house" not in self.study.model_fields_set:
            first = {key: value for dimension in self.dimensions for key, value in dimension.points[0].items()}
            house = usual_house(flatten(self.study.set) | first)
            object.__setattr__(self, "study", self.study.model_copy(update={"house": house}))

    @cached_property
    def dimensions(self) -> list[Dimension]:
        """The choices, and then the scenarios."""
        others = [sample_dimension(self.study.sample)] if self.study.sample else []
        others += [trial_dimension(self.study.search)] if self.study.search else []
        others += scenario_dimensions(self.study.scenarios)
        others += [household_dimension(self.study.households)] if self.study.households else []
        return parse_dimensions(self.study.sweep, others)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(dimension.points) for dimension in self.dimensions)

    @cached_property
    def size(self) -> int:
        return int(np.prod(self.shape, dtype=int))

    @cached_property
    def fixed(self) -> Overrides:
        return {"house": self.study.house} | flatten(self.study.set)

    @cached_property
    def _choices(self) -> list[Dimension]:
        return [dimension for dimension in self.dimensions if dimension.weights is None]

    @cached_property
    def combinations(self) -> int:
        """How many searches there are: one for each place along the dimensions before `trial`."""
        return int(np.prod(self.shape[: len(self._choices) - 1], dtype=int))

    def combination_label(self, combination: int) -> str:
        return self.label(combination * self.size // self.combinations, len(self._choices) - 1)

    @cached_property
    def scenario_weights(self) -> NDArray[np.float64]:
        """In the order of their cases."""
        return np.array([prod(shares) for shares in product(*(d.weights for d in self.dimensions if d.weights))], float)

    def having_tried(self, tried: list[list[Point]], **changes: Any) -> "Grid":
        """The study whose cases are these points of its search, for each combination."""
        assert self.study.search
        return Grid(self.study.but(search=self.study.search.but(tried=tried), **changes))

    @cached_property
    def _strides(self) -> list[tuple[Dimension, int, int]]:
        return [(dim, prod(self.shape[axis + 1 :]), self.shape[axis]) for axis, dim in enumerate(self.dimensions)]

    def _positions(self, number: int) -> list[tuple[Dimension, int]]:
        return [(dim, int(number) // stride % size) for dim, stride, size in self._strides]

    def overrides(self, number: int) -> Overrides:
        swept: Overrides = {}
        for dim, i in self._positions(number):
            swept |= dim.points[i]
        return layered(self.fixed, swept)

    def label(self, number: int, dimensions: int | None = None) -> str:
        """How messages name a case, or its place along the first so many dimensions."""
        parts = []
        for dim, i in self._positions(number)[:dimensions]:
            searched = self.study.search and dim.name == TRIAL
            named = dim.points[i] if searched else {dim.key or dim.name: dim.labels[i]}
            parts += [f"{name}={as_text(value)}" for name, value in named.items()]
        return ", ".join(parts) or self.study.house

    def _variants_of_sections(self) -> dict[int, list[int]]:
        """By the place of each field of a case that is swept: for each case, a number that it shares with those whose
        keys for that field are the same."""
        found = {}
        for place, name in enumerate(Case.model_fields):
            shape = [
                len(dim.points) if any(key.partition(".")[0] in (name, "house", "currency") for key in dim.keys) else 1
                for dim in self.dimensions
            ]
            if prod(shape) > 1:
                found[place] = np.broadcast_to(np.arange(prod(shape)).reshape(shape), self.shape).ravel().tolist()
        return found

    def cases(self) -> Iterator[tuple[int, Overrides, Case]]:
        """Each case that is not excluded, validated, with its keys."""
        return ((number, self.overrides(number), case) for number, case in self.built())

    def built(self) -> Iterator[tuple[int, Case]]:
        """Only a case with a new variant of a section is built from its keys. The others are put together."""
        with within("exclude"):
            excluded = self.matching(self.study.exclude).tolist()
            if all(excluded):
                raise InputError("that leaves no case. Exclude fewer.")
        if self.study.search and self.study.search.tried:
            skipped = np.repeat(untried(self.study.search, self._choices[-1]), len(self.scenario_weights))
            excluded = (skipped | excluded).tolist()
        swept = [(place, variants, dict[int, Any]()) for place, variants in self._variants_of_sections().items()]
        parts: list[Any] = []
        for number in (number for number, left_out in enumerate(excluded) if not left_out):
            try:
                if parts and all(variants[number] in known for _, variants, known in swept):
                    for place, variants, known in swept:
                        parts[place] = known[variants[number]]
                    case = checked(parts)
                else:
                    parts = list(parts_of(case := build_case(self.overrides(number))))
                    for place, variants, known in swept:
                        known[variants[number]] = parts[place]
            except InputError as error:
                raise self.blame(number, error) from None
            yield number, case

    def blame(self, number: int, error: InputError) -> InputError:
        """The error with the case that caused it."""
        if self.study.households and self.study.households.files:  # that is where the user writes these keys
            key = f"data.{self.study.households.quantity}."
            error = InputError(str(error).replace(f"{key}file", "households.files").replace(key, "households."))
        return InputError(f"{error} (In the case {self.label(number)}.)") if self.dimensions else error

    def matching(self, selections: list[dict[str, Any]]) -> Mask:
        """The cases that match all keys of any of the selections."""
        found = np.zeros(self.shape, bool)
        for selection in selections:
            mask = np.ones(self.shape, bool)
            for name, wanted in flatten(selection).items():
                mask &= self._matching(name, wanted)
            found |= mask
        return found.ravel()

    def _matching(self, name: str, wanted: Any) -> Mask:
        for axis, dimension in enumerate(self.dimensions):
            if variable_name(name) == dimension.name:
                values = dimension.labels
            elif name in dimension.keys:
                values = [point.get(name) for point in dimension.points]
            else:
                continue
            texts = [as_text(value) for value in values]
            choices = wanted if isinstance(wanted, list) and as_text(wanted) not in texts else [wanted]
            for choice in map(as_text, choices):
                if choice not in texts:
                    raise InputError(f"{name} never is {choice}. {nearest(choice, set(texts))}")
            hits = np.isin(texts, [as_text(choice) for choice in choices])
            return hits.reshape([-1 if i == axis else 1 for i in range(len(self.shape))])
        known = {name for dimension in self.dimensions for name in (dimension.key or dimension.name, *dimension.keys)}
        raise InputError(f"{name} is not swept. {nearest(name, known) if known else 'Leave it out.'}")

    @cached_property
    def with_series(self) -> Mask:
        """The cases whose time series are asked for by name."""
        chosen = self.study.timeseries
        if isinstance(chosen, str):
            return np.full(self.size, chosen == "all")
        with within("timeseries"):
            return self.matching(chosen)


def _variants(grid: Grid) -> Iterator[Overrides]:
    """The first case, and one for each other point that may change the input files or the clock."""
    yield (first := grid.overrides(0))
    for point in (point for dimension in grid.dimensions for point in dimension.points[1:]):
        if any(key.partition(".")[0] in SECTIONS and key != "data.seed" for key in point):
            yield layered(first, point)


def _pinned(study: Study) -> Study:
    """The study with what its patterns and years stand for now, so that its cases keep their numbers once stored."""
    for part in ("sweep", "scenarios"):
        fixed = flatten(study.set)
        with within(part):
            entries, settings = with_files_listed(getattr(study, part), fixed)
        study = study.model_copy(update={part: entries} | ({"set": fixed | settings} if settings else {}))
    if study.households and study.households.files:
        households = study.households.model_copy(update={"files": meter_files(study.households.files)})
        study = study.model_copy(update={"households": households})
    for name in YEARS:
        if name in study.sweep and asks_for_years(study.sweep[name]):
            raise InputError(f"sweep.{name}: nobody can choose a year. Move this to `scenarios`, beside `sweep`.")
        if name in study.scenarios and asks_for_years(study.scenarios[name]):
            others = {key: value for key, value in study.scenarios.items() if key not in YEARS}
            variants = list(_variants(Grid(study.model_copy(update={"scenarios": others}))))
            with within(f"scenarios.{name}"):
                bundles = year_bundles(study.scenarios[name], variants)
            study = study.model_copy(update={"scenarios": study.scenarios | {name: bundles}})
    return study
