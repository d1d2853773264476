"""When the plans for heat have lost the stake, the house is run as under `reference` for a while."""

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.control.smart.stake import Stake
from flexhouse.inputs.axis import DAY_S

_HEATING = "compressor_kw", "heater_kw", "water_heater_kw"
_DOUBT = 0.1  # of a day's cost of heat: a smaller loss may be only a wrong guess at the worth of what is in store
_FIRST_DAYS = 3  # of a retreat; each further one is twice as long


class Retreat:
    """It keeps an account of the heat side alone, which is not to blame for a loss of the battery or the car.

    Nothing can be won back in a retreat, so after each the plans get another day.
    """

    def __init__(self, stake: Stake) -> None:
        self.stake, self.scenario, self.day = stake, stake.scenario, DAY_S // stake.scenario.axis.step_s
        self.counted, self.until, self.days = 0, -self.day, _FIRST_DAYS
        self.spent_eur = self.rooms_kwh = 0.0  # beyond the shadow: what heat has cost, and what the building holds
        self.pumped_kw = self.compressor_kw = 0.0  # the shadow's sums

    def _more(self, name: str, steps: slice) -> Floats:
        return self.stake.own[name][steps] - self.stake.usual[name][steps]

    def _count(self, first: int) -> None:
        scenario, own, usual = self.scenario, self.stake.own, self.stake.usual
        steps, self.counted, hours = slice(self.counted, first), first, scenario.plant.step_h
        eur_kwh = np.where(own["grid_kw"][steps] < -1e-6, scenario.sell_eur_kwh[steps], scenario.buy_eur_kwh[steps])
        eur_kwh *= own["curtailed_kw"][steps] == 0
        self.spent_eur += hours * sum(float(self._more(name, steps) @ eur_kwh) for name in _HEATING)
        self.pumped_kw += float(usual["heat_pump_heat_kw"][steps].sum())
        self.compressor_kw += float(usual["compressor_kw"][steps].sum())
        if scenario.plant.building.present:
            lost_kw = sum(self._more(name, steps) for name in ["building_loss_kw", *["cooling_kw"] * scenario.cools])
            self.rooms_kwh += hours * float((self._more("space_heat_kw", steps) - lost_kw).sum())

    def _has_lost(self, first: int) -> bool:
        """Whether both the heat side and the whole house have. What is in store counts at the last day's price."""
        self._count(first)
        plant, own, usual = self.scenario.plant, self.stake.own, self.stake.usual
        day, last = slice(max(first - self.day, 0), first), slice(first - 1, first)
        buy_eur_kwh = self.scenario.buy_eur_kwh[day]
        tanks = (plant.tank, "tank_c"), (plant.water_tank, "hot_water_tank_c")
        heat_kwh = self.rooms_kwh + sum(tank.kwh_k * self._more(name, last)[0] for tank, name in tanks if tank.present)
        heat_eur = buy_eur_kwh.mean() * heat_kwh / max(self.pumped_kw / max(self.compressor_kw, 1e-9), 1.0)
        day_eur = plant.step_h * sum(usual[name][day] @ np.abs(buy_eur_kwh) for name in _HEATING)
        if self.spent_eur - heat_eur <= _DOUBT * day_eur:
            return False
        own_kwh, usual_kwh = (run.log.stores.steps["kwh"][:, last].sum() for run in (own, usual))
        stored_eur = buy_eur_kwh.mean() * (self._more("battery_kwh", last)[0] + own_kwh - usual_kwh)
        won_eur, shaved_eur, _ = self.stake.standing(first)
        return bool(won_eur + shaved_eur + heat_eur + stored_eur < 0)

    def is_due(self, first: int) -> bool:
        """From this step until it is next asked."""
        if self.until <= first < self.until + self.day or not self._has_lost(first):
            return False
        if first >= self.until:
            self.until, self.days = first + self.days * self.day, 2 * self.days
        return True
