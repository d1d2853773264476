"""From a plan to what the inner loop holds during its first interval."""

from flexhouse.control.mpc.inner_loop import Held
from flexhouse.control.planning import Plan
from flexhouse.plant import UNLIMITED
from flexhouse.plant.linear import Sum
from flexhouse.plant.model import Plant

_NOISE_KW = 1e-5


def first_value(plan: Plan, value: Sum | str | None) -> float:
    """A flow, a state or a sum of them in the plan's first interval; 0 if the plan has none."""
    at, columns = plan.solution.programme.at, plan.solution.columns
    if isinstance(value, Sum):
        total = 0.0
        for (name, _), factor in value.terms.items():
            total += (factor if isinstance(factor, float) else factor[0]) * columns.item(at[name].item(0))
        return float(total)
    return columns.item(at[value].item(0)) if value in at else 0.0


def switches_within_a_step(plant: Plant) -> bool:
    """A small heating tank is simulated in parts of a step, between which its thermostat can stop the compressor."""
    return bool(plant.tank.present and plant.tank.substeps > 1 and plant.pump.min_kw and not plant.pump.cycles)


def turns(plant: Plant, plan: Plan, steps: int) -> list[tuple[int, Held]]:
    """What to hold for how many steps. A compressor that cannot cycle within a step heats the hot water first."""
    pump, meter, buses = plant.pump, plan.meter, plan.model.buses
    least_kw = pump.min_kw * (not pump.cycles)
    powers = (first_value(plan, buses.get(f"{name}_compressor")) for name in ("tank", "hot_water_tank"))
    tank_kw, water_kw = (max(kw, least_kw) if kw > _NOISE_KW else 0.0 for kw in powers)
    flows = "tank_heater_kw", "hot_water_tank_heater_kw", "space_heat_kw", "cooling_kw"
    heater_kw, immersion_kw, room_kw, cooling_kw = (first_value(plan, name) for name in flows)
    if least_kw and not tank_kw:  # a top-up too small for the compressor: the thermostat starts it if need be
        heater_kw = 0.0
    grid_kw = first_value(plan, meter.bought) - first_value(plan, meter.sold) - first_value(plan, meter.curtailed)
    tank_c = UNLIMITED
    if switches_within_a_step(plant) and tank_kw == least_kw:
        tank_c = first_value(plan, "tank_c") + first_value(plan, "tank_beyond_c")
    held = Held(tank_kw, heater_kw, tank_c, water_kw, immersion_kw, room_kw, cooling_kw, grid_kw)
    if not (least_kw and tank_kw and water_kw and steps > 1):
        return [(steps, held)]
    early = min(max(round(steps * water_kw / pump.max_kw), 1), steps - 1)
    late = held._replace(tank_kw=tank_kw * steps / (steps - early), water_kw=0.0)
    return [(early, held._replace(tank_kw=0.0, water_kw=pump.max_kw)), (steps - early, late)]
