"""The share of the optimum's saving that `smart` takes, on the real years under $FLEXHOUSE_DATA."""

import sys

from timing import year

import flexhouse

HELSINKI_2013 = "helsinki-2013.csv"
PEAK = {"house": "pv_battery", "tariff.peak_eur_kw": 5}
TANK = {"house": "salpakari", "pv.kwp": 9, "tank.volume_m3": 1, "battery.capacity_kwh": 8.75}
EVERYTHING = {"house": "air_source", "pv.kwp": 6, "battery.capacity_kwh": 10, "ev.capacity_kwh": 60}
POTSDAM = {"site": {"latitude": 52.38, "longitude": 13.07, "timezone": "Europe/Berlin"}}
HOUSES = {
    "`pv_battery`": (
        {"house": "pv_battery"},
        [HELSINKI_2013, "germany-2024.csv", "helsinki-2015.csv", "helsinki-2023.csv"],
    ),
    "with a peak charge": (PEAK, [HELSINKI_2013, "helsinki-2023.csv"]),
    "`salpakari`": (TANK, [HELSINKI_2013, "germany-2024.csv", "helsinki-2023.csv"]),
    "`air_source`": (EVERYTHING, ["germany-2024.csv"]),
    "at its own site": (EVERYTHING | POTSDAM, ["germany-2024.csv"]),
}

if __name__ == "__main__":
    print("| house | year | `reference`, EUR | `optimal`, EUR | `smart`, EUR | share |\n" + "|---" * 6 + "|")
    for house, (keys, years) in HOUSES.items():
        for name in years:
            if not year(name):
                sys.exit(f"Set FLEXHOUSE_DATA to a folder that has years/{name}.")
            case = keys | year(name) | {"time.step_minutes": 60}
            case |= {"site.timezone": "Etc/GMT-2"} if name == HELSINKI_2013 else {}
            usual, best, own = (
                flexhouse.simulate(case | {"control.kind": kind}).cost_eur.item()
                for kind in ("reference", "optimal", "smart")
            )
            share = (usual - own) / (usual - best)
            print(f"| {house} | {name} | {usual:.1f} | {best:.1f} | {own:.1f} | {share:.1%} |", flush=True)
