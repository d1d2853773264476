"""A study's datasets, as the figures read them."""

import json
from collections.abc import Hashable
from functools import reduce

import numpy as np
import pandas as pd
import xarray as xr

from flexhouse.figures.labels import as_text, unit_sign


class Study:
    """`cases` has the annual figures of each case with a result, indexed by the case's number.

    `stored` has those of them with time series.
    """

    def __init__(self, summary: xr.Dataset, series: xr.Dataset) -> None:
        self.summary, self.series = summary, series
        self.synthetic = bool(summary.attrs["synthetic"])
        self.sizes = dict(summary["cost_eur"].sizes)
        self.count = summary["cost_eur"].size
        # The coordinate of each swept key.
        self.swept = {coord.attrs["key"]: coord for coord in summary.coords.values() if "key" in coord.attrs}
        table = pd.DataFrame({name: self._flat(v) for name, v in summary.data_vars.items() if v.dtype.kind in "fiu"})
        self.cases = table[np.isfinite(table["cost_eur"])].assign(unmet=lambda rows: rows["meets_demand"] == 0)
        self.stored = self.cases[self.cases.index.isin(series["case"].to_numpy() if "grid_kw" in series else [])]

    def _flat(self, array: xr.DataArray) -> np.ndarray:
        return array.variable.set_dims(self.sizes).to_numpy().ravel()

    def setting(self, key: str) -> pd.Series:
        """Each case's value of a key; NaN where the dataset does not tell."""
        config = json.loads(self.summary.attrs["config"])
        fixed = reduce(lambda node, part: (node or {}).get(part), key.split("."), config)
        if key not in self.swept:
            return pd.Series([fixed] * len(self.cases), self.cases.index)
        values = pd.Series(self._flat(self.swept[key]))
        unset = values.isna() | (values == "")
        # The stored config is that of the first case, so it gives the default only if that case leaves the key alone.
        default = fixed if unset.iloc[: self.cases.index[0] + 1].all() else None
        return values.mask(unset, default)[self.cases.index]

    def level(self, dim: Hashable, index: int) -> str:
        """A place along one dimension."""
        coord = self.summary[dim]
        text, key = as_text(coord.to_numpy()[index]), coord.attrs.get("key")
        return f"{key} = {text} {unit_sign(key)}".strip() if key else text

    def label(self, number: int) -> str:
        """A case by its place along each dimension."""
        places = np.unravel_index(number, tuple(self.sizes.values()))
        return ", ".join(self.level(dim, int(index)) for dim, index in zip(self.sizes, places, strict=True)) or "base"

    def notes(self) -> str:
        """The end of a caption of annual figures: the period that they cover, and the cases that are missing."""
        shortest, longest = (f"{days:g}" for days in self.cases["period_years"].agg(["min", "max"]) * 365.25)
        days = shortest if shortest == longest else f"{shortest} to {longest}"
        period = "one year" if days == "365.25" else "one day" if days == "1" else f"{days} days"
        missing = self.count - len(self.cases)
        return f"Totals over {period}." + f" Failed or excluded cases: {missing} of {self.count}." * bool(missing)


def ranked(cases: pd.DataFrame) -> pd.DataFrame:
    """Cheapest first, with the cases that do not meet their demand after all that do."""
    return cases.sort_values(["unmet", "cost_eur"], kind="stable")
