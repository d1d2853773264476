"""MPC's default mode beside the exact MILP, on Gelleschus et al.'s house: one core, a week of each season."""

import sys
from pathlib import Path

from timing import year

import flexhouse

HOUSE = {"house": "gelleschus", "control.kind": "mpc"} | year("germany-1min.csv.gz")

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    from objective import WEEKS, realised_objective, week

    print("| forecasts | week | default, s | exact, s | ratio | default objective | exact objective | excess |")
    print("|---" * 8 + "|")
    for forecast in sys.argv[1:] or ("real", "ideal"):
        keys = HOUSE | {"control.mpc.forecast": forecast}
        for season in WEEKS:
            fast, exact = (
                flexhouse.simulate(keys | week(season) | {"control.mpc.integrality": mode})
                for mode in ("partial", "exact")
            )
            a, b = realised_objective(fast), realised_objective(exact)
            times = f"{fast.compute_s:.2f} | {exact.compute_s:.1f} | {exact.compute_s / fast.compute_s:.0f}"
            print(f"| {forecast} | {season} | {times} | {a:.2f} | {b:.2f} | {(a - b) / abs(b):+.2%} |", flush=True)
        print(f"| {forecast} | the year | {flexhouse.simulate(keys).compute_s:.1f} | | | | | |")
