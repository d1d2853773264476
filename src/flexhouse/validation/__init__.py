"""Our figures beside each paper's published ones."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from flexhouse.atomic import replacing, write_text
from flexhouse.errors import InputError
from flexhouse.validation.claim import Claim, Paper
from flexhouse.validation.published import PAPERS

_INTRODUCTION = """# Validation

`snakemake --cores 16 validate` writes this page from the default studies; add `--configfile config/real-data.yaml` for
the real files. A *fitted* figure had a preset's value set on it, always in the paper's reference case, so agreement
there proves little. All others are *predicted*. A figure is met within 5% of the published value, or within the margin
that is given.

The papers' own series are unpublished. In the real files, prices and weather are measured, but not in the same year,
and the loads are other households'.
"""


def _data(summary: xr.Dataset) -> str:
    files = [Path(name).name for name in json.loads(summary.attrs["input_hashes"])]
    return ", ".join(files + ["the synthetic demo year"] * int(summary.attrs["synthetic"]))


def _row(paper: Paper, claim: Claim, summary: xr.Dataset) -> dict[str, object] | None:
    try:
        ours = float(claim.measure(summary))
    except (KeyError, ValueError, TypeError, AttributeError):  # the study was edited, and lacks this case
        return None
    met = claim.is_met(ours)
    cause = claim.cause or ("synthetic data" if summary.attrs["synthetic"] else "not known")
    return {
        "paper": paper.name,
        "figure": claim.name,
        "published": claim.published_text,
        "flexhouse": claim.number(ours),
        "deviation": claim.deviation_text(ours),
        "basis": "fitted" if claim.fitted else "predicted",
        "result": "met" if met else "missed",
        "likely cause": "" if met else cause,
        "data": _data(summary),
    }


def compare(summaries: dict[str, xr.Dataset]) -> pd.DataFrame:
    """A row for each published figure that the studies, by their default names, can give."""
    rows = [_row(p, claim, summaries[claim.study]) for p in PAPERS for claim in p.claims if claim.study in summaries]
    return pd.DataFrame([row for row in rows if row])


def _markdown(table: pd.DataFrame) -> Iterator[str]:
    yield _INTRODUCTION
    for name, rows in table.groupby("paper", sort=False):
        data, shown = "; ".join(rows["data"].unique()), rows.drop(columns=["paper", "data"])
        yield f"## {name}\n\nData: {data}. Met: {(rows['result'] == 'met').sum()} of {len(rows)}.\n"
        yield f"| {' | '.join(shown.columns)} |\n" + "|---" * len(shown.columns) + "|"
        yield "".join(f"| {' | '.join(row)} |\n" for row in shown.to_numpy())


def write_validation(summary_files: Sequence[Path], page: Path) -> None:
    """Write the comparison as Markdown, and beside it as CSV."""
    summaries = (xr.load_dataset(file, decode_timedelta=False) for file in summary_files)
    table = compare({summary.attrs["name"]: summary for summary in summaries})
    if table.empty:
        names = ", ".join(sorted({claim.study for paper in PAPERS for claim in paper.claims}))
        raise InputError(f"validate needs the default studies {names}. Run it on a config that has them.")
    write_text(page, "\n".join(_markdown(table)))
    with replacing(page.with_suffix(".csv")) as partial:
        table.to_csv(partial, index=False)
