"""The keys, traits and cost of `optimal`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flexhouse.case.controls.controller import EqualComfortPlanner, blocks_in, stores_of
from flexhouse.case.controls.dp import dp_fault

if TYPE_CHECKING:
    from flexhouse.case.model import Case


class Optimal(EqualComfortPlanner):
    """Perfect foresight over the whole period, and the whole bill."""

    def seconds(self, case: Case, steps: int) -> float:
        """Heat makes it solve its programmes several times over, unless `dp` alone will do."""
        by_dp = not dp_fault(case)
        heats = case.tank.volume_m3 or case.hot_water_tank.volume_m3 or case.space_heating.kind != "none"
        alone = by_dp and case.time.step_minutes == 60 and not (case.ev.capacity_kwh or case.tariff.charges_peaks)
        each_s = 1.3e-4 * max(stores_of(case), 1) if heats and not alone else 3.5e-5
        building = case.space_heating.kind == "building"
        if heats and case.tariff.charges_peaks:  # in whole months, which are hardest with a buffer tank
            each_s *= 20 if building and case.tank.volume_m3 else 2.5
        blocks = blocks_in(case, steps, 60 if building else 15)
        return 0.01 + by_dp * case.control.dp.seconds(case, steps) + blocks * each_s
