"""The files that a case names, each read once."""

from dataclasses import dataclass
from functools import lru_cache

from flexhouse.case.money import Currency
from flexhouse.case.setting import Data, Source
from flexhouse.inputs.files import Reading, read_file
from flexhouse.inputs.paths import locate


@dataclass(frozen=True, eq=False)
class Read:
    key: str  # in the config, such as data.weather
    source: Source
    reading: Reading


@lru_cache(maxsize=12)
def _read(key: str, source: Source, content_hash: str, gap_hours: float, currency: Currency, lift_k: float) -> Read:
    reading = read_file(
        locate(source.file, f"{key}.file"),
        quantity=key.partition(".")[2] or None,
        currency=None if currency.code == "EUR" else (currency.code, currency.per_eur),
        lift_k=lift_k,
        max_gap_hours=gap_hours,
        key=key,
        **source.model_dump(mode="json", exclude={"file", "any_year"}),
    )
    return Read(key, source, reading)


def read_sources(data: Data, hashes: dict[str, str], currency: Currency, lift_k: float) -> list[Read]:
    """`data.file` first, and then the files whose series replace its own."""
    sources = data.sources.items()
    return [_read(key, source, hashes[source.file], data.max_gap_hours, currency, lift_k) for key, source in sources]
