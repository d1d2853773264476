"""A week of the cheapest stored case."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from flexhouse.figures.operation import operation, typical_week
from flexhouse.figures.page import Plot
from flexhouse.figures.study import Study, ranked


def applies(study: Study) -> bool:
    return not study.stored.empty


def draw(study: Study) -> Iterator[Plot]:
    stored = ranked(study.stored, study.objective)
    number, unmet = stored.index[0], bool(stored["unmet"].iloc[0])
    own_zone = study.setting("site.timezone")[number]
    zone = ZoneInfo(own_zone if isinstance(own_zone, str) else "UTC")
    plot = operation("example_week", study.series.sel(case=number), zone, typical_week, study.label(number), unmet)
    which = "the cheapest stored case that meets the demand" if len(stored) > 1 else "the stored case"
    which = "a stored case that does not meet the demand" if unmet else which
    yield plot._replace(caption=f"Operation of {which}, “{study.label(number)}”. {plot.caption}")
