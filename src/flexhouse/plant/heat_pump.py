"""The compressor. Equation numbers are Salpakari & Lund's (doi:10.1016/j.apenergy.2015.10.036)."""

from functools import lru_cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import clip, inline, kernel
from flexhouse.case import heat_pump as keys
from flexhouse.plant import KELVIN, UNLIMITED, WATER_KJ_KG_K
from flexhouse.plant.linear import COMPRESSOR_TIME, DEMAND, HEATING, Model, Sum, opaque
from flexhouse.plant.performance import FLOW_C, SOURCE_C, performance_map

NO_RISE_KW_K = 1e4  # a flow at which the water leaves the condenser as warm as it came
_SOURCE_C, _FLOW_C = int(SOURCE_C[0]), int(FLOW_C[0])
_USUAL_COP = 2.5  # for a first guess of the heat
_SLOPE_K = 5.0  # over which planners take the fall of the COP with the inlet temperature
_NO_MAP = np.zeros((2, 2, 4))
_LEAST_RISE_K = 0.1  # a compressor with no minimum load only ever approaches its outlet limit


class HeatPump(NamedTuple):
    max_kw: float
    min_kw: float
    cycles: bool  # a step is long enough to switch on and off within
    part_load_gain: float
    part_load_slope: float
    carnot_efficiency: float
    approach_k: float
    max_cop: float
    tabulated: bool
    table: Floats  # rows of water °C and COP
    table_source_c: float
    max_outlet_c: float
    flow_kw_k: float
    heater_kw: float
    lowest_source_c: float
    standby_kw: float
    running_kw: float  # the share of `max_kw` from which it runs all the time
    mapped: bool  # then `max_kw` is the most anywhere on the map, and `min_kw` is 0
    map: Floats  # a `Point` for each source and flow temperature
    cycling_loss: float


class Point(NamedTuple):
    """The range of a mapped unit at one source and flow temperature: heat, and the electric power for it."""

    most_heat_kw: float
    most_kw: float
    least_heat_kw: float
    least_kw: float


class Turn(NamedTuple):
    """The share of the time that a mapped unit has for one need."""

    share: float
    flat_out: bool  # it meets the need at full power and then stops, where it would otherwise modulate


def build_heat_pump(spec: keys.HeatPump, cycles: bool) -> HeatPump:
    """`spec` leaves nothing to `auto`."""
    gain, grid = 0.0 if spec.mapped else spec.part_load_gain, _NO_MAP
    max_kw, min_kw = spec.compressor_kw, spec.compressor_kw * spec.min_load
    running_kw = min_kw
    if spec.mapped:
        grid = performance_map(spec)
        max_kw, min_kw, rated = _most_kw(spec), 0.0, Point(*grid[7 - _SOURCE_C, 35 - _FLOW_C].tolist())
        running_kw = max_kw * rated.least_heat_kw / max(rated.most_heat_kw, 1e-9)
    return HeatPump(
        max_kw=max_kw,
        min_kw=min_kw,
        cycles=cycles or spec.mapped,
        part_load_gain=gain,
        part_load_slope=gain * spec.min_load / (1 - spec.min_load) if gain else 0.0,
        carnot_efficiency=spec.carnot_efficiency,
        approach_k=spec.approach_k,
        max_cop=spec.max_cop,
        tabulated=spec.cop_table is not None,
        table=np.array(spec.cop_table or [(0.0, 1.0)]),
        table_source_c=spec.source_c,
        max_outlet_c=spec.max_outlet_c,
        flow_kw_k=spec.flow_kg_s * WATER_KJ_KG_K,
        heater_kw=float(spec.heater_kw),
        lowest_source_c=spec.lowest_source_c,
        standby_kw=spec.standby_kw if max_kw else 0.0,
        running_kw=max(running_kw, 10 * spec.standby_kw, 1e-9),
        mapped=spec.mapped and max_kw > 0,
        map=grid,
        cycling_loss=spec.cycling_loss,
    )


@lru_cache(maxsize=64)
def _most_kw(spec: keys.HeatPump) -> float:
    return float(performance_map(spec)[..., 1].max())


@inline
def _between(grid: Floats, i: int, j: int, u: float, v: float, n: int) -> float:
    colder = grid[i, j, n] + v * (grid[i, j + 1, n] - grid[i, j, n])
    return colder + u * (grid[i + 1, j, n] + v * (grid[i + 1, j + 1, n] - grid[i + 1, j, n]) - colder)


@inline
def point_at(grid: Floats, source_c: float, flow_c: float) -> Point:
    x, y = clip(source_c - _SOURCE_C, 0.0, grid.shape[0] - 1.0), clip(flow_c - _FLOW_C, 0.0, grid.shape[1] - 1.0)
    i, j = min(int(x), grid.shape[0] - 2), min(int(y), grid.shape[1] - 2)
    u, v = x - i, y - j
    most, least = (_between(grid, i, j, u, v, 0), _between(grid, i, j, u, v, 1)), _between(grid, i, j, u, v, 2)
    return Point(most[0], most[1], min(least, most[0]), _between(grid, i, j, u, v, 3))


@inline
def point_kw(point: Point, heat_kw: float, cycling_loss: float) -> float:
    """Power for a mean heat: linear above the least heat, and below it with EN 14825's part-load factor."""
    if heat_kw < point.least_heat_kw:
        load = heat_kw / point.least_heat_kw
        return point.least_kw * load / (1.0 - cycling_loss * (1.0 - load))
    above = (heat_kw - point.least_heat_kw) / max(point.most_heat_kw - point.least_heat_kw, 1e-9)
    return point.least_kw + above * (point.most_kw - point.least_kw)


@inline
def _point_heat_kw(point: Point, power_kw: float, cycling_loss: float) -> float:
    """The inverse of `point_kw`, up to the most heat."""
    if power_kw >= point.most_kw:
        return point.most_heat_kw
    if power_kw < point.least_kw:
        share = power_kw / point.least_kw
        return point.least_heat_kw * share * (1.0 - cycling_loss) / (1.0 - cycling_loss * share)
    above = (power_kw - point.least_kw) / (point.most_kw - point.least_kw)
    return point.least_heat_kw + above * (point.most_heat_kw - point.least_heat_kw)


@inline
def mapped_compress(
    pump: HeatPump, power_kw: float, wanted_kw: float, inlet_c: float, source_c: float, flow_kw_k: float, turn: Turn
) -> tuple[float, float, float]:
    """As `compress`, for a unit with a map. The third result is the share of its capacity, as one of `max_kw`."""
    limit_kw = flow_kw_k * (pump.max_outlet_c - inlet_c)
    if min(power_kw, wanted_kw, limit_kw, turn.share) <= 0.0:
        return 0.0, 0.0, 0.0
    if not turn.flat_out:
        limit_kw = min(limit_kw, wanted_kw / turn.share)
    running_kw = min(limit_kw, _USUAL_COP * min(power_kw / turn.share, pump.max_kw))
    for _ in range(1 if flow_kw_k >= NO_RISE_KW_K else 2):  # the flow temperature depends on the heat
        point = point_at(pump.map, source_c, inlet_c + running_kw / flow_kw_k)
        running_kw = min(limit_kw, _point_heat_kw(point, power_kw / turn.share, pump.cycling_loss))
    if running_kw <= 0.0:
        return 0.0, 0.0, 0.0
    time = min(turn.share, wanted_kw / running_kw)
    heat_kw = time * running_kw
    return time * point_kw(point, running_kw, pump.cycling_loss), heat_kw, pump.max_kw * heat_kw / point.most_heat_kw


@inline
def _carnot_terms(pump: HeatPump, water_c: float, source_c: float) -> tuple[float, float]:
    """Eq. S1 as COP = 1 + gain / lift. A floor under the lift caps the COP."""
    evaporator_c = source_c - pump.approach_k
    gain_k = pump.carnot_efficiency * (evaporator_c + KELVIN)
    return gain_k, max(water_c + pump.approach_k - evaporator_c, gain_k / (pump.max_cop - 1.0))


@inline
def _table_cop(pump: HeatPump, water_c: float, source_c: float) -> float:
    """The table's COP, scaled by eq. S1 where the source differs from the table's."""
    table = pump.table
    cop = table[0, 1]
    for i in range(1, len(table)):
        along = (water_c - table[i - 1, 0]) / (table[i, 0] - table[i - 1, 0])
        cop += clip(along, 0.0, 1.0) * (table[i, 1] - table[i - 1, 1])
    if source_c != pump.table_source_c:
        gain_k, lift_k = _carnot_terms(pump, water_c, source_c)
        rated_gain_k, rated_lift_k = _carnot_terms(pump, water_c, pump.table_source_c)
        cop *= (1.0 + gain_k / lift_k) / (1.0 + rated_gain_k / rated_lift_k)
    return clip(cop, 1.0, pump.max_cop)


@inline
def cop(pump: HeatPump, water_c: float, source_c: float) -> float:
    """Full-load COP when delivering at `water_c` (eq. S1)."""
    if pump.mapped:
        point = point_at(pump.map, source_c, water_c)
        return point.most_heat_kw / max(point.most_kw, 1e-9)
    if pump.tabulated:
        return _table_cop(pump, water_c, source_c)
    gain_k, lift_k = _carnot_terms(pump, water_c, source_c)
    return 1.0 + gain_k / lift_k


@inline
def _heat_from(pump: HeatPump, power_kw: float, inlet_c: float, source_c: float, flow_kw_k: float) -> float:
    """Heat in kW from an electric power. Eqs. S1 and S2 are a quadratic in it."""
    on_the_line_kw = power_kw + pump.part_load_slope * (pump.max_kw - power_kw)
    full_load_kw = min(on_the_line_kw, power_kw * (1.0 + pump.part_load_gain))
    if pump.tabulated:
        return full_load_kw * _table_cop(pump, inlet_c, source_c)
    gain_k, lift_k = _carnot_terms(pump, inlet_c, source_c)
    half_kw = 0.5 * (flow_kw_k * lift_k - full_load_kw)
    return sqrt(half_kw * half_kw + full_load_kw * flow_kw_k * (lift_k + gain_k)) - half_kw


@inline
def heat_from(pump: HeatPump, power_kw: float, inlet_c: float, source_c: float, flow_kw_k: float) -> float:
    """Heat in kW from an electric power, for a unit of any kind."""
    if pump.mapped:
        return mapped_compress(pump, power_kw, UNLIMITED, inlet_c, source_c, flow_kw_k, Turn(1.0, True))[1]
    return _heat_from(pump, power_kw, inlet_c, source_c, flow_kw_k)


@kernel
def reach_c(pump: HeatPump, source_c: float, flow_kw_k: float) -> float:
    """The inlet temperature at which the compressor's least heat takes the water to its outlet limit."""
    inlet_c = pump.max_outlet_c
    for _ in range(3):
        least_kw = point_at(pump.map, source_c, pump.max_outlet_c).least_heat_kw
        if not pump.mapped:
            least_kw = _heat_from(pump, pump.min_kw, inlet_c, source_c, flow_kw_k)
        inlet_c = pump.max_outlet_c - least_kw / flow_kw_k - _LEAST_RISE_K
    return inlet_c


@inline
def power_for(pump: HeatPump, heat_kw: float, inlet_c: float, source_c: float, flow_kw_k: float) -> float:
    """Electric power for a heat: the inverse of `_heat_from`."""
    if pump.tabulated:
        full_load_kw = heat_kw / _table_cop(pump, inlet_c, source_c)
    else:
        gain_k, lift_k = _carnot_terms(pump, inlet_c, source_c)
        lift_kw = flow_kw_k * lift_k + heat_kw
        full_load_kw = heat_kw * lift_kw / (lift_kw + flow_kw_k * gain_k)
    on_the_line_kw = (full_load_kw - pump.part_load_slope * pump.max_kw) * (1.0 / (1.0 - pump.part_load_slope))
    return max(on_the_line_kw, full_load_kw * (1.0 / (1.0 + pump.part_load_gain)))


@inline
def compress(
    pump: HeatPump,
    power_kw: float,
    wanted_kw: float,
    inlet_c: float,
    source_c: float,
    flow_kw_k: float,
    share: float,
) -> tuple[float, float]:
    """Mean electric power and heat, using at most `power_kw` to give at most `wanted_kw`.

    The compressor throttles to keep its outlet limit (eq. 10). Below its minimum load it cycles if
    the step is long enough, and otherwise stays off. It has `share` of the time for this.
    """
    outlet_kw = flow_kw_k * (pump.max_outlet_c - inlet_c)
    heat_kw = max(0.0, min(wanted_kw, outlet_kw)) if power_kw > 0.0 else 0.0
    used_kw = power_for(pump, heat_kw, inlet_c, source_c, flow_kw_k)
    if used_kw > power_kw:
        used_kw, heat_kw = power_kw, _heat_from(pump, power_kw, inlet_c, source_c, flow_kw_k)
    min_kw = pump.min_kw * share
    if pump.min_kw > 0.0 and 0.0 < used_kw < min_kw * (1.0 - 1e-9):
        least_kw = _heat_from(pump, min_kw, inlet_c, source_c, flow_kw_k)
        if not pump.cycles or least_kw > outlet_kw:
            return 0.0, 0.0
        duty = min(heat_kw / least_kw, power_kw / min_kw)
        return duty * min_kw, duty * least_kw
    return used_kw, heat_kw


@kernel
def _sample(pump: HeatPump, inlet_c: Floats, source_c: Floats, flow_kw_k: float, out: Floats) -> None:
    """A `Point` in each column: at full load, and at the least load or else at 30%."""
    low_kw = pump.min_kw if pump.min_kw > 0.0 and pump.part_load_gain > 0.0 else max(0.3 * pump.max_kw, pump.min_kw)
    for k in range(len(inlet_c)):
        if pump.mapped:
            most = least = point_at(pump.map, source_c[k], inlet_c[k])
            for _ in range(2):
                most = point_at(
                    pump.map, source_c[k], min(inlet_c[k] + most.most_heat_kw / flow_kw_k, pump.max_outlet_c)
                )
                least = point_at(pump.map, source_c[k], inlet_c[k] + least.least_heat_kw / flow_kw_k)
            out[0, k], out[1, k], out[2, k], out[3, k] = most.most_heat_kw, most.most_kw, least[2], least[3]
        else:
            out[0, k], out[1, k] = _heat_from(pump, pump.max_kw, inlet_c[k], source_c[k], flow_kw_k), pump.max_kw
            out[2, k], out[3, k] = _heat_from(pump, low_kw, inlet_c[k], source_c[k], flow_kw_k), low_kw


@opaque
def sampled(pump: HeatPump, inlet_c: Floats, source_c: Floats, flow_kw_k: float) -> Floats:
    """The fields of `Point` in each step, with no regard to the outlet's limit."""
    out = np.empty((4, len(inlet_c)))
    _sample(pump, np.minimum(inlet_c, pump.max_outlet_c), np.ascontiguousarray(source_c), flow_kw_k, out)
    return np.maximum(out, 1e-9)


def describe(
    model: Model,
    name: str,
    pump: HeatPump,
    source_c: Floats,
    flow_kw_k: float,
    inlet: Sum,
    around: tuple[Floats, Floats],
) -> Sum:
    """The compressor's heat into one circuit, whose water enters at `inlet`.

    Power rises in two straight pieces with the heat, and to first order with the inlet temperature. `around` is that
    temperature and the heat at which this holds. Cycling and the least load are left out.
    """
    inlet_c, heat_kw = around
    most_heat_kw, most_kw, low_heat_kw, low_kw = sampled(pump, inlet_c, source_c, flow_kw_k)
    low_heat_kw, runs = np.minimum(low_heat_kw, most_heat_kw), source_c >= pump.lowest_source_c
    low_per_kw = np.minimum(low_kw / low_heat_kw, most_kw / most_heat_kw)
    high_per_kw = np.maximum((most_kw - low_per_kw * low_heat_kw) / (most_heat_kw - low_heat_kw + 1e-9), low_per_kw)
    low = model.flow(f"{name}_low_heat_kw", low_heat_kw * runs)
    high = model.flow(f"{name}_high_heat_kw", (most_heat_kw - low_heat_kw) * runs)
    power = low * low_per_kw + high * high_per_kw
    model.add(power, f"{name}_compressor")
    if inlet.terms:
        colder = sampled(pump, inlet_c - _SLOPE_K, source_c, flow_kw_k)
        power += (inlet - inlet_c) * (
            heat_kw * np.maximum(most_kw / most_heat_kw - colder[1] / colder[0], 0) / _SLOPE_K
        )
    model.add(power, DEMAND, HEATING)
    model.add((low + high) * (1 / most_heat_kw), COMPRESSOR_TIME)
    return low + high
