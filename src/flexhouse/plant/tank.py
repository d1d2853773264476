"""A tank and what heats it, and its step if it is fully mixed. Equation numbers are Salpakari & Lund's."""

from math import ceil, expm1, pi
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import clip, inline
from flexhouse.case import tank as keys
from flexhouse.plant import UNLIMITED, WATER_KJ_KG_K, heat_pump
from flexhouse.plant.heat_pump import NO_RISE_KW_K, HeatPump, Turn, compress, heat_from, mapped_compress, reach_c
from flexhouse.plant.linear import DEMAND, HEATING, Model, Stock, Sum, Value

_SHORT_OF_LIMIT_K = 0.01  # which leaves the heating loop's flow room for 100 kW
_DIRECT_SUBSTEPS = 3  # for each pass of the water, so that the compressor sees the bottom of the tank warm up
_COIL_SUBSTEPS = 0.6  # fewer will do, since a coil is taken at the middle of each
_DIFFUSIVITY_M2_H = 8.6e-4  # 1 W/mK: water's 0.65, and the steel wall


class Tank(NamedTuple):
    present: bool
    kwh_k: float
    loss_kw_k: float
    ambient_c: float
    max_c: float
    compressor_kw: float
    heater_kw: float
    immersed: bool  # the heater sits in the tank, not in the flow after the condenser
    substeps: int
    substep_h: float
    flow_kw_k: float  # through the condenser, less what a coil fails to pass on
    reach_c: float  # the hottest that the compressor gets it
    layered: bool  # the rest is for layers.py
    direct: bool
    sensor_height: float
    coil_height: float
    conduction_per_h: float
    kept: float  # of its excess over the ambient, after a whole step
    layers: Floats


class Draw(NamedTuple):
    """A demand that a tank meets as far as it is warm enough."""

    kw: float
    kw_k: float
    base_c: float


class Charge(NamedTuple):
    """What a controller asks of a tank's heat sources, which cut out at `stop_c`."""

    compressor_kw: float
    heater_kw: float
    flow_fraction: float
    stop_c: float


class Duty(NamedTuple):
    """What a tank and its heat sources face during a step."""

    space: Draw
    water: Draw
    source_c: float
    compressor_kw: float  # what the other tank and the lock-out leave of each source
    heater_kw: float
    top_up_cop: float  # of the compressor's turns at topping up hot water; 0 if it takes none
    too_hot_kw: float  # the part of the hot water's heat that lies above what those turns reach
    away: float  # the share of the time in which the compressor leaves a building's loop for the hot-water tank
    return_c: float  # of the water that served `space`
    hygiene_c: float  # during a legionella cycle, what the whole tank is heated to


class Flows(NamedTuple):
    """A tank's temperature after some time, and the mean powers during it."""

    temperature_c: float
    compressor_kw: float
    heater_kw: float
    turn_kw: float  # the compressor's turns at hot water, besides compressor_kw
    top_up_kw: float  # electric heater for the hot water that is still lacking
    pump_heat_kw: float
    space_kw: float
    loss_kw: float
    flow_kw_k: float  # through the condenser
    busy_kw: float  # the share of the compressor's capacity that was used, as one of its `max_kw`


class Supplied(NamedTuple):
    """The heat that goes into a tank, and the fields of `Flows` that tell where it comes from."""

    kw: float
    compressor_kw: float
    heater_kw: float
    turn_kw: float
    top_up_kw: float
    pump_heat_kw: float
    flow_kw_k: float
    busy_kw: float


def build_tank(spec: keys.Tank, pump: HeatPump, warmest_source_c: float, step_h: float) -> Tank:
    volume_m3 = spec.volume_m3 or 1.0  # an absent tank is never stepped
    diameter_m = (4 * volume_m3 / (pi * spec.height_to_width)) ** (1 / 3)
    area_m2 = pi * diameter_m**2 * (0.5 + spec.height_to_width)
    kwh_k = 1000 * volume_m3 * WATER_KJ_KG_K / 3600
    layered, direct = spec.layers > 1 and spec.volume_m3 > 0, spec.charging == "direct"
    flow_kw_k = pump.flow_kw_k
    if spec.coil_kw_k and not direct:  # a coil passes heat as a smaller flow would
        flow_kw_k *= -expm1(-spec.coil_kw_k / flow_kw_k)
    turnovers = (flow_kw_k if layered else pump.flow_kw_k) * step_h / kwh_k
    substeps = ceil(
        turnovers * ((_DIRECT_SUBSTEPS if direct else _COIL_SUBSTEPS) if layered else 1) - 1e-9
    )  # Courant limit, eq. S5
    substep_h = step_h / substeps
    # The conductance with which an Euler step gives the exact decay, whatever its length.
    loss_kw_k = -kwh_k / substep_h * expm1(-spec.u_w_m2k * area_m2 / 1000 * substep_h / kwh_k)
    compressor_kw, heater_kw, immersed = pump.max_kw, pump.heater_kw, False
    if isinstance(spec, keys.HotWaterTank):
        compressor_kw = compressor_kw if spec.heated_by == "heat_pump" else 0.0
        heater_kw, immersed = spec.heater_kw, True
    return Tank(
        present=spec.volume_m3 > 0,
        kwh_k=kwh_k,
        loss_kw_k=loss_kw_k,
        ambient_c=spec.ambient_c,
        max_c=spec.max_c,
        compressor_kw=compressor_kw,
        heater_kw=heater_kw,
        immersed=immersed,
        substeps=substeps,
        substep_h=substep_h,
        flow_kw_k=flow_kw_k,
        reach_c=reach_c(pump, warmest_source_c, flow_kw_k) if compressor_kw and spec.volume_m3 else UNLIMITED,
        layered=layered,
        direct=direct,
        sensor_height=spec.sensor_height,
        coil_height=spec.coil_height,
        conduction_per_h=_DIFFUSIVITY_M2_H * (spec.layers / (diameter_m * spec.height_to_width)) ** 2,
        kept=(1 - loss_kw_k * substep_h / kwh_k) ** substeps,
        layers=np.full((3, spec.layers), start_c(spec)),
    )


def start_c(spec: keys.Tank) -> float:
    return spec.setpoint_c if spec.initial_c is None else spec.initial_c


@inline
def drawn(draw: Draw, temperature_c: float) -> float:
    """Heat in kW that a tank gives to a demand (eqs. S8-S10)."""
    return clip(draw.kw_k * (temperature_c - draw.base_c), 0.0, draw.kw)


@inline
def top_up(duty: Duty, lacking_kw: float) -> tuple[float, float]:
    """Compressor and heater power that bring hot water to its temperature (eq. S11)."""
    per_kw = 1.0 / duty.top_up_cop if duty.top_up_cop > 0.0 else 0.0
    compressor_kw = min(max(lacking_kw - duty.too_hot_kw, 0.0) * per_kw, duty.compressor_kw)
    return compressor_kw, max(0.0, lacking_kw - compressor_kw * duty.top_up_cop)


@inline
def sources(
    tank: Tank, pump: HeatPump, duty: Duty, charge: Charge, inlet_c: float, wanted_kw: float, lacking_kw: float
) -> Supplied:
    """What compressor and heater give to a tank that wants so much, and to the hot water that it leaves lacking."""
    # Eq. S12: the compressor's turns at hot water leave the tank a share of the time.
    turn_kw, top_up_kw = top_up(duty, lacking_kw)
    per_kw = 1.0 / max(pump.max_kw, 1e-9)
    share = 1.0 - turn_kw * per_kw
    flow_kw_k = max(tank.flow_kw_k * clip(charge.flow_fraction, 0.0, 1.0) * share, 1e-9)
    power_kw = clip(charge.compressor_kw, 0.0, duty.compressor_kw - turn_kw)
    if pump.mapped:
        turn = Turn((duty.compressor_kw - turn_kw) * per_kw, tank.immersed)
        power_kw, heat_kw, busy_kw = mapped_compress(pump, power_kw, wanted_kw, inlet_c, duty.source_c, flow_kw_k, turn)
    else:
        power_kw, heat_kw = compress(pump, power_kw, wanted_kw, inlet_c, duty.source_c, flow_kw_k, share)
        busy_kw = power_kw
    carried_kw = UNLIMITED if tank.immersed else flow_kw_k * (tank.max_c - inlet_c)  # eqs. S3, 11
    heater_kw = max(0.0, min(charge.heater_kw, duty.heater_kw, min(wanted_kw, carried_kw) - heat_kw))
    all_heat_kw = heat_kw + turn_kw * duty.top_up_cop
    return Supplied(heat_kw + heater_kw, power_kw, heater_kw, turn_kw, top_up_kw, all_heat_kw, flow_kw_k, busy_kw)


@inline
def substep(tank: Tank, pump: HeatPump, duty: Duty, charge: Charge, temperature_c: float) -> Flows:
    """One explicit Euler step of eq. S4, within the limits of Table 1."""
    space_kw, water_kw = drawn(duty.space, temperature_c), drawn(duty.water, temperature_c)
    loss_kw = tank.loss_kw_k * (temperature_c - tank.ambient_c)
    out_kw = space_kw + water_kw + loss_kw
    wanted_kw = out_kw + (min(charge.stop_c, tank.max_c) - temperature_c) * (tank.kwh_k / tank.substep_h)
    given = sources(tank, pump, duty, charge, temperature_c, wanted_kw, duty.water.kw - water_kw)
    return Flows(
        temperature_c + (given.kw - out_kw) * (tank.substep_h / tank.kwh_k),
        given.compressor_kw,
        given.heater_kw,
        given.turn_kw,
        given.top_up_kw,
        given.pump_heat_kw,
        space_kw,
        loss_kw,
        given.flow_kw_k if given.kw > 1e-9 else 0.0,
        given.busy_kw,
    )


@inline
def shortest_run_k(tank: Tank, pump: HeatPump, inlet_c: float, source_c: float) -> float:
    """What a compressor that cannot cycle adds in one sub-step. It makes no run that would end above `stop_c`."""
    if pump.cycles or pump.min_kw == 0.0 or tank.substeps == 1 or not tank.present:
        return 0.0
    return heat_from(pump, pump.min_kw, inlet_c, source_c, tank.flow_kw_k) * tank.substep_h / tank.kwh_k


@inline
def _idle_substep(tank: Tank, duty: Duty, temperature_c: float) -> Flows:
    """The same while nothing heats, which is most of the time."""
    space_kw, loss_kw = drawn(duty.space, temperature_c), tank.loss_kw_k * (temperature_c - tank.ambient_c)
    after_c = temperature_c - (space_kw + loss_kw) * (tank.substep_h / tank.kwh_k)
    return Flows(after_c, 0.0, 0.0, 0.0, 0.0, 0.0, space_kw, loss_kw, 0.0, 0.0)


@inline
def tank_step(tank: Tank, pump: HeatPump, duty: Duty, charge: Charge, temperature_c: float) -> Flows:
    """A whole step of the time axis."""
    compressor = heater = turn = topped = heat = space = loss = flow = busy = 0.0
    left, weight = tank.substeps, 1.0 / tank.substeps
    idle = charge.compressor_kw <= 0.0 and charge.heater_kw <= 0.0 and duty.water.kw == 0.0
    while left > 0:
        flows = _idle_substep(tank, duty, temperature_c) if idle else substep(tank, pump, duty, charge, temperature_c)
        repeats = left if flows.temperature_c == temperature_c else 1  # a held tank repeats itself
        left -= repeats
        share, temperature_c = weight * repeats, flows.temperature_c
        compressor += share * flows.compressor_kw
        heater += share * flows.heater_kw
        turn += share * flows.turn_kw
        topped += share * flows.top_up_kw
        heat += share * flows.pump_heat_kw
        space += share * flows.space_kw
        loss += share * flows.loss_kw
        flow += share * flows.flow_kw_k
        busy += share * flows.busy_kw
    return Flows(temperature_c, compressor, heater, turn, topped, heat, space, loss, flow, busy)


@inline
def direct_step(pump: HeatPump, duty: Duty, charge: Charge, supply_c: float) -> Flows:
    """With no tank, the heat pump feeds the heating loop, as far as its outlet limit. The heater does the rest."""
    turn_kw, top_up_kw = top_up(duty, duty.water.kw)
    wanted_kw = drawn(duty.space, supply_c)
    if wanted_kw == 0.0:
        return Flows(0.0, 0.0, 0.0, turn_kw, top_up_kw, turn_kw * duty.top_up_cop, 0.0, 0.0, 0.0, 0.0)
    power_kw = clip(charge.compressor_kw, 0.0, duty.compressor_kw - turn_kw)
    allowed_kw = clip(charge.heater_kw, 0.0, min(duty.heater_kw, wanted_kw))
    outlet_c = min(supply_c, pump.max_outlet_c - _SHORT_OF_LIMIT_K)
    lifted_kw = min(drawn(duty.space, outlet_c), wanted_kw - duty.away * allowed_kw)
    if pump.mapped:
        turn = Turn((duty.compressor_kw - turn_kw) / pump.max_kw, False)
        power_kw, heat_kw, busy_kw = mapped_compress(
            pump, power_kw, lifted_kw, outlet_c, duty.source_c, NO_RISE_KW_K, turn
        )
    else:
        power_kw, heat_kw = compress(pump, power_kw, lifted_kw, outlet_c, duty.source_c, NO_RISE_KW_K, 1.0)
        busy_kw = power_kw
    heater_kw = clip(wanted_kw - heat_kw, 0.0, allowed_kw)
    all_heat_kw = heat_kw + turn_kw * duty.top_up_cop
    return Flows(0.0, power_kw, heater_kw, turn_kw, top_up_kw, all_heat_kw, heat_kw + heater_kw, 0.0, 0.0, busy_kw)


def recorded(tank: Tank, mixed: tuple[str, ...], top: str) -> dict[str, bool]:
    """Whether the results have each of its series."""
    return dict.fromkeys(mixed, tank.present) | {top: tank.layered}


def held_kwh(tank: Tank, start_c: float, end_c: float) -> float:
    """Its share of the heat balance, beside its loss."""
    return tank.kwh_k * (end_c - start_c) * tank.present


def describe(
    model: Model,
    name: str,
    tank: Tank,
    pump: HeatPump,
    start_c: float,
    given: tuple[Floats, Value],
    around: tuple[Floats, Floats],
) -> tuple[Stock, Sum]:
    """Its mean temperature, and its heat gain less its rise and loss: what it has for its draws.

    `given` is the source temperature and the heater's power, and `around` is as for the heat pump. What only a heater
    can add beyond the compressor's reach is a state of its own, `<name>_beyond_c`; the tank is at the sum of the two.
    """
    (source_c, heater_kw), per_h = given, tank.kwh_k / model.hours
    top_c = max(min(tank.max_c, tank.reach_c), tank.ambient_c)
    beyond_k = max(tank.max_c if tank.heater_kw else start_c, start_c) - top_c
    temperature = model.state(f"{name}_c", min(start_c, top_c), high=top_c)
    heater = model.flow(f"{name}_heater_kw", heater_kw)
    model.add(heater, DEMAND, HEATING)
    gain = heater - (temperature.after - temperature.before) * per_h
    gain -= (temperature.mean - tank.ambient_c) * tank.loss_kw_k
    inlet = temperature.mean
    if beyond_k > 0:
        beyond = model.state(f"{name}_beyond_c", max(start_c - top_c, 0.0), 0.0, beyond_k)
        kept = (beyond.after - beyond.before) * per_h
        model.at_most(f"{name}_beyond", kept, heater)
        gain -= kept + beyond.mean * tank.loss_kw_k
        inlet += beyond.mean
    if tank.compressor_kw:
        heat = heat_pump.describe(model, name, pump, source_c, tank.flow_kw_k, inlet, around)
        model.at_most(f"{name}_outlet", heat, (max(pump.max_outlet_c, top_c) - temperature.mean) * tank.flow_kw_k)
        gain += heat
    return temperature, gain
