"""Price zones, under the names that publishers give them."""

import re
import unicodedata

from flexhouse.inputs.files.units import fold

NAMES = {
    "DE-LU": "de deutschland germany deutschlandluxemburg germanyluxembourg ger",
    "DE-AT-LU": "",
    "AT": "osterreich austria",
    "BE": "belgien belgium",
    "CH": "schweiz switzerland",
    "CZ": "tschechien czechrepublic",
    "FR": "frankreich france",
    "HU": "ungarn hungary",
    "IT-North": "italiennord northernitaly",
    "NL": "niederlande netherlands",
    "PL": "polen poland",
    "SI": "slowenien slovenia",
    "FI": "finland",
    "EE": "estonia",
    "LV": "latvia",
    "LT": "lithuania",
    "SYS": "system",
    **{f"DK{n}": f"danemark{n} denmark{n}" for n in (1, 2)},
    **{f"SE{n}": f"schweden{n} sweden{n}" for n in (1, 2, 3, 4)},
    **{
        f"NO{n}": f"norwegen{n} norway{n} {town}"
        for n, town in enumerate(("oslo", "krsand", "trheim", "tromso troms", "bergen"), 1)
    },
}
ZONES = {name: zone for zone, names in NAMES.items() for name in (fold(zone), *names.split())}


def zone_of(name: str) -> str | None:
    """The zone in `SE3`, `BZN|SE3`, `SE3 Price (EUR)` or `Schweden 4 [€/MWh] Originalauflösungen`."""
    name = unicodedata.normalize("NFKC", name)
    return ZONES.get(re.sub(r"^bzn|price$", "", fold(re.sub(r"\[.*|\((?!nord).*", "", name.lower()))))
