"""One step of the whole plant. All limits and all accounting end here."""

from flexhouse.base.jit import clip, inline
from flexhouse.plant import WATER_KJ_KG_K
from flexhouse.plant.battery import ac_kw_for, battery_step
from flexhouse.plant.building import building_step
from flexhouse.plant.heat import Heat, heat_step, with_hygiene
from flexhouse.plant.layers import next_row, top_c
from flexhouse.plant.model import Exchange, Heating, Now, Plant, State, weather
from flexhouse.plant.record import Log, Record, write_record
from flexhouse.plant.store import stores_step
from flexhouse.plant.tank import Charge

_SHEDDING_ROUNDS = 8
_ROUNDING_KW = 1e-9


@inline
def _shed(asked: Heating, heat: Heat, excess_kw: float) -> Heating:
    """Ask for `excess_kw` less than was used: cooling gives way first, then the heaters, then the compressor."""
    tank, water, cooling_kw = heat.tank, heat.water_tank, 0.0
    if heat.cooling_kw > 0.0:
        cooling_kw = heat.cooling_kw * (1.0 - excess_kw / heat.cooling_compressor_kw)
    heater_kw = tank.heater_kw - max(excess_kw - heat.cooling_compressor_kw, 0.0)
    water_heater_kw = water.heater_kw + min(heater_kw, 0.0)
    compressor_kw = tank.compressor_kw + min(water_heater_kw, 0.0)
    water_compressor_kw = water.compressor_kw + min(compressor_kw, 0.0)
    return Heating(
        Charge(compressor_kw, heater_kw, asked.tank.flow_fraction, asked.tank.stop_c),
        Charge(water_compressor_kw, water_heater_kw, asked.water_tank.flow_fraction, asked.water_tank.stop_c),
        asked.room_kw,
        cooling_kw,
        asked.room_setpoint_c,
    )


@inline
def _real(kw: float) -> float:
    """A shortfall, without the rounding noise."""
    return kw if kw > _ROUNDING_KW else 0.0


def is_plain(plant: Plant, log: Log) -> bool:
    """Whether the house has none of the parts that make a step long. In a branch on this, the compiler drops them."""
    if plant.timed or plant.pump.mapped or plant.pump.standby_kw > 0.0 or plant.tank.layered:
        return False
    if not (plant.grid_charging and plant.grid_discharging):
        return False
    return not (plant.water_tank.layered or len(log.stores.specs) or len(log.extras))


@inline
def most_import_kw(plant: Plant, now: Now, appliance_kw: float) -> float:
    """The fuse, or the grid operator's limit on top of what the household would import alone."""
    if not plant.timed:
        return plant.import_limit_kw
    household_kw = now.load_kw + appliance_kw + plant.battery.standby_kw - now.pv_kw
    return min(plant.import_limit_kw, max(household_kw, 0.0) + now.device_limit_kw)


@inline
def advance(
    plant: Plant, state: State, now: Now, appliance_kw: float, asked: Heating, exchange: Exchange, log: Log, k: int
) -> State:
    """Carry out what a controller asks as far as the plant can, and record it as step `k`."""
    hours, battery, limit_kw = plant.step_h, plant.battery, most_import_kw(plant, now, appliance_kw)
    asked = with_hygiene(plant, state, now, asked)
    for _ in range(_SHEDDING_ROUNDS):
        heat = heat_step(plant, state, now, asked)
        load_kw = now.load_kw + appliance_kw + heat.electric_kw
        net_kw = load_kw + battery.standby_kw - now.pv_kw
        goal_kw = exchange.grid_kw
        if len(log.stores.specs):  # they have the first call on a surplus, and are the first to give way to the fuse
            ready_kw = -battery_step(battery, state.battery_kwh, min(exchange.battery_min_kw, 0.0), hours)[0]
            charged_kw, discharged_kw = stores_step(
                log.stores, k, hours, net_kw, ready_kw, limit_kw, plant.export_limit_kw
            )
            load_kw, net_kw = load_kw + charged_kw, net_kw + charged_kw - discharged_kw
            goal_kw = min(goal_kw, max(net_kw, -discharged_kw)) if discharged_kw > 0.0 > net_kw else goal_kw
        ac_kw = clip(goal_kw - net_kw, exchange.battery_min_kw, exchange.battery_max_kw)
        if state.battery_kwh < 0.0:  # below its minimum, it charges back to that
            ac_kw = max(ac_kw, ac_kw_for(battery, state.battery_kwh, -state.battery_kwh / hours))
        # The battery keeps the exchange within the grid's limits (eq. 18) before anything else gives way.
        ac_kw = clip(ac_kw, -plant.export_limit_kw - net_kw - now.pv_kw, limit_kw - net_kw)
        if not plant.grid_charging:
            ac_kw = min(ac_kw, max(-net_kw, 0.0))
        if not plant.grid_discharging:
            ac_kw = max(ac_kw, min(-net_kw, 0.0))
        ac_kw, battery_kwh = battery_step(battery, state.battery_kwh, ac_kw, hours)
        excess_kw = _real(net_kw + ac_kw - limit_kw)
        if excess_kw == 0.0:
            break
        asked = _shed(asked, heat, excess_kw)

    unserved_kw = _real(net_kw + ac_kw - plant.import_limit_kw) if plant.timed else excess_kw
    if not plant.grid_charging and ac_kw > 0.0:  # nor may the grid stand in for the PV that charges it
        limit_kw = 0.0
    floor_kw = clip(exchange.curtail_below_kw, -plant.export_limit_kw, limit_kw)
    curtailed_kw = clip(floor_kw - (net_kw + ac_kw), 0.0, now.pv_kw)  # eqs. 19, 20

    tank, water, rooms = heat.tank, heat.water_tank, state.rooms
    if plant.building.present:
        rooms, building_loss_kw = building_step(plant.building, rooms, weather(now), tank.space_kw, heat.cooling_kw)
        unmet_kw = plant.building.loss_kw_k * (now.min_c - rooms.air_c)
    else:
        building_loss_kw, unmet_kw = 0.0, now.space_heat_kw - tank.space_kw

    loop_kw_k = 0.0  # eq. S9: the flow that the heating loop takes from the tank
    if plant.tank.present and tank.space_kw > 0.0:
        loop_kw_k = tank.space_kw / max(0.5 * (state.tank_c + tank.temperature_c) - plant.return_c, 1.0)
    record = Record(
        grid_kw=net_kw + ac_kw + curtailed_kw - unserved_kw,
        load_kw=load_kw,
        curtailed_kw=curtailed_kw,
        unserved_kw=unserved_kw,
        compressor_kw=tank.compressor_kw
        + tank.turn_kw
        + water.compressor_kw
        + heat.cooling_compressor_kw
        + heat.standby_kw,
        heater_kw=tank.heater_kw,
        water_heater_kw=tank.top_up_kw + water.heater_kw,
        battery_kw=ac_kw + battery.standby_kw,
        battery_loss_kw=ac_kw + battery.standby_kw - (battery_kwh - state.battery_kwh) * (1.0 / hours),
        heat_pump_heat_kw=tank.pump_heat_kw + water.pump_heat_kw,
        space_heat_kw=tank.space_kw,
        unmet_space_heat_kw=_real(unmet_kw),
        unmet_hot_water_kw=_real(heat.unmet_hot_water_kw),
        tank_loss_kw=tank.loss_kw + water.loss_kw,
        building_loss_kw=building_loss_kw,
        tank_flow_kg_s=(tank.flow_kw_k + loop_kw_k) * (1.0 / WATER_KJ_KG_K),
        battery_kwh=battery_kwh,
        tank_c=tank.temperature_c,
        hot_water_tank_c=water.temperature_c,
        room_c=rooms.air_c,
        room_setpoint_c=asked.room_setpoint_c,
    )
    write_record(log.rows, k, record)
    row = next_row(state.row)
    if len(log.extras):
        extras = log.extras[k]
        extras["cooling_kw"], extras["cooling_compressor_kw"] = heat.cooling_kw, heat.cooling_compressor_kw
        extras["tank_top_c"] = top_c(plant.tank, row, tank.temperature_c)
        extras["hot_water_top_c"] = top_c(plant.water_tank, row, water.temperature_c)
    return State(tank.temperature_c, water.temperature_c, rooms, battery_kwh, row)
