"""A tank of equal, fully mixed layers, numbered from the bottom.

`tank.layers` holds three rows of temperatures: those at the start, and two that the steps write in turn. A step reads
the row that the state names and writes the next, so it can be tried any number of times.
"""

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import called, clip, inline
from flexhouse.plant.heat_pump import HeatPump
from flexhouse.plant.tank import Charge, Draw, Duty, Flows, Supplied, Tank, drawn, sources

_MOST_SHIFT = 0.5  # of a layer at once. A whole one would not mix at all, so that results would depend on the step
_LEAST_DROP_K = 1e-3
_SAME_INLET_K = 0.3


@inline
def next_row(row: int) -> int:
    return 2 if row == 1 else 1


@inline
def _at_height(layers_c: Floats, height: float) -> float:
    """Linear between the layers' middles. `height` is a share of the tank's."""
    position = clip(height * len(layers_c) - 0.5, 0.0, len(layers_c) - 1.0)
    below = min(int(position), len(layers_c) - 2)
    return layers_c[below] + (position - below) * (layers_c[below + 1] - layers_c[below])


@inline
def top_c(tank: Tank, row: int, mean_c: float) -> float:
    return tank.layers[row, -1] if tank.layered else mean_c


@inline
def sensed_c(tank: Tank, row: int, mean_c: float, drawn_kwh: float, return_c: float) -> float:
    """What the thermostat's sensor reads once so much heat has been drawn, with none added."""
    if not tank.layered:
        return mean_c - drawn_kwh / tank.kwh_k
    layers_c = tank.layers[row]
    height = tank.sensor_height - drawn_kwh / (tank.kwh_k * max(layers_c[-1] - return_c, 1.0))
    return _at_height(layers_c, height) if height >= 0.0 else min(return_c, layers_c[0])


@inline
def _slope(behind_k: float, ahead_k: float) -> float:
    """The monotonised central limiter: it keeps a front two or three layers wide, and makes no new extreme."""
    if behind_k * ahead_k <= 0.0:
        return 0.0
    size_k = min(2.0 * abs(behind_k), 2.0 * abs(ahead_k), 0.5 * abs(behind_k + ahead_k))
    return size_k if ahead_k > 0.0 else -size_k


@inline
def _shift(layers_c: Floats, share: float, inflow_c: float, upwards: bool) -> None:
    """Move the water by a share of a layer. It leaves at the temperature of the last layer."""
    count, entering_c, behind_c = len(layers_c), inflow_c, inflow_c
    i, way = (0, 1) if upwards else (count - 1, -1)
    for left in range(count, 0, -1):
        own_c = leaving_c = layers_c[i]
        if left > 1:
            leaving_c += 0.5 * (1.0 - share) * _slope(own_c - behind_c, layers_c[i + way] - own_c)
        layers_c[i] += share * (entering_c - leaving_c)
        entering_c, behind_c = leaving_c, own_c
        i += way


@inline
def _draw(layers_c: Floats, layer_kwh_k: float, draw: Draw, return_c: float, hours: float) -> float:
    """Serve a demand from the top, mixed down to what it needs, and return the heat in kWh."""
    kwh = 0.0
    for _ in range(40 * len(layers_c)):
        kw, drop_k = drawn(draw, layers_c[-1]), layers_c[-1] - return_c
        if hours <= 0.0 or kw <= 0.0 or drop_k < _LEAST_DROP_K:
            break
        piece_h = min(hours, _MOST_SHIFT * layer_kwh_k * drop_k / kw)
        _shift(layers_c, kw * piece_h / (layer_kwh_k * drop_k), return_c, True)
        kwh, hours = kwh + kw * piece_h, hours - piece_h
    return kwh


@inline
def _level_c(layers_c: Floats, kelvin: float) -> float:
    """The temperature to which heat from below lifts the coldest layers; `kelvin` is what it would do to one."""
    total = kelvin
    for i in range(len(layers_c) - 1):
        total += layers_c[i]
        if total <= (i + 1) * layers_c[i + 1]:
            return total / (i + 1)
    return (total + layers_c[-1]) / len(layers_c)


@inline
def _warm_from_below(layers_c: Floats, kelvin: float) -> None:
    level_c = _level_c(layers_c, kelvin)
    for i in range(len(layers_c)):
        layers_c[i] = max(layers_c[i], level_c)


@inline
def _load_from_above(layers_c: Floats, kelvin: float, rise_k: float, least_c: float) -> None:
    """Water from the bottom returns at the top, `rise_k` warmer and at `least_c` or more."""
    while kelvin > 1e-12:
        lift_k = max(rise_k, least_c - layers_c[0], _LEAST_DROP_K)
        share = min(kelvin / lift_k, _MOST_SHIFT)
        _shift(layers_c, share, layers_c[0] + lift_k, False)
        kelvin -= share * lift_k


@inline
def _settle(layers_c: Floats) -> None:
    """Warm water rises: mix each layer with the warmer ones below it."""
    for i in range(1, len(layers_c)):
        if layers_c[i] < layers_c[i - 1]:
            first, total = i, layers_c[i]
            while first > 0 and layers_c[first - 1] * (i + 1 - first) > total:
                first -= 1
                total += layers_c[first]
            for j in range(first, i + 1):
                layers_c[j] = total / (i + 1 - first)


@inline
def _stand(layers_c: Floats, ambient_c: float, kept: float, conducted: float) -> float:
    """Conduct between the layers and lose heat. Returns the loss, in kelvin of one layer."""
    lost_k, from_below_k = 0.0, 0.0
    for i in range(len(layers_c)):
        upwards_k = conducted * (layers_c[i] - layers_c[i + 1]) if i + 1 < len(layers_c) else 0.0
        excess_k = layers_c[i] + from_below_k - upwards_k - ambient_c
        layers_c[i] = ambient_c + kept * excess_k
        lost_k, from_below_k = lost_k + (1.0 - kept) * excess_k, upwards_k
    return lost_k


@inline
def _around_coil_c(layers_c: Floats, height: float, level_c: float) -> float:
    """The mean of the water around the coil, once none of it is colder than `level_c`."""
    reach, total = height * len(layers_c), 0.0
    for i in range(len(layers_c)):
        total += clip(reach - i, 0.0, 1.0) * max(layers_c[i], level_c)
    return total / reach


@inline
def _charge(
    tank: Tank, pump: HeatPump, duty: Duty, charge: Charge, layers_c: Floats, lacking_kw: float, hours: float
) -> Supplied:
    """Let the heat sources work for a sub-step, unless the sensor has reached their cut-out."""
    stop_c, k_kw, wanted_k = min(charge.stop_c, tank.max_c), hours * len(layers_c) / tank.kwh_k, 0.0
    if min(charge.heater_kw, duty.heater_kw) <= 0.0:
        stop_c = min(stop_c, pump.max_outlet_c)
    if _at_height(layers_c, tank.sensor_height) < stop_c - 1e-9 or charge.stop_c == duty.hygiene_c:
        for layer_c in layers_c:
            wanted_k += max(stop_c - layer_c, 0.0)
    if wanted_k == 0.0 and lacking_kw == 0.0:
        return Supplied(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    start_c = layers_c[0] if tank.direct else _around_coil_c(layers_c, tank.coil_height, layers_c[0])
    inlet_c, least_c = start_c, min(layers_c[-1], stop_c, pump.max_outlet_c)
    for estimate in (True, False):  # the second time, at the inlet temperature that the first one's heat implies
        flows = sources(tank, pump, duty, charge, inlet_c, wanted_k / k_kw, lacking_kw)
        kw = flows.kw
        if kw <= 0.0:
            return flows
        if estimate and tank.direct:
            inlet_c = max(start_c, least_c - kw / flows.flow_kw_k)
        elif estimate:
            inlet_c = 0.5 * (start_c + _around_coil_c(layers_c, tank.coil_height, _level_c(layers_c, kw * k_kw)))
        if inlet_c - start_c < _SAME_INLET_K or flows.compressor_kw == 0.0:
            break
    piped_kw = (kw - flows.heater_kw * tank.immersed) * tank.direct
    if piped_kw > 0.0:
        _load_from_above(layers_c, piped_kw * k_kw, piped_kw / flows.flow_kw_k, least_c)
        _settle(layers_c)
    _warm_from_below(layers_c, (kw - piped_kw) * k_kw)
    return flows


@called
def layered_step(tank: Tank, pump: HeatPump, duty: Duty, charge: Charge, row: int) -> Flows:
    """A whole step of the time axis. The temperature that it returns is the mean."""
    before_c, layers_c, layer_kwh_k = tank.layers[row], tank.layers[next_row(row)], tank.kwh_k / tank.layers.shape[1]
    for i in range(len(layers_c)):
        layers_c[i] = before_c[i]
    heated = charge.compressor_kw > 0.0 or charge.heater_kw > 0.0
    count = tank.substeps if heated else 1
    hours = tank.substep_h * tank.substeps / count
    kept = 1.0 - tank.loss_kw_k * tank.substep_h / tank.kwh_k if heated else tank.kept
    conducted = tank.conduction_per_h * hours / (1.0 + 2.0 * tank.conduction_per_h * hours)  # under 1/2, so stable
    compressor = heater = turn = topped = heat = space = loss = flow = busy = 0.0
    for _ in range(count):
        lacking_kw = duty.water.kw
        if duty.space.kw > 0.0 or lacking_kw > 0.0:
            space += _draw(layers_c, layer_kwh_k, duty.space, duty.return_c, hours) / hours
            lacking_kw -= _draw(layers_c, layer_kwh_k, duty.water, duty.water.base_c, hours) / hours
        loss += _stand(layers_c, tank.ambient_c, kept, conducted) * layer_kwh_k / hours
        _settle(layers_c)
        if heated or lacking_kw > 0.0:
            flows = _charge(tank, pump, duty, charge, layers_c, max(lacking_kw, 0.0), hours)
            compressor, heater, busy = compressor + flows.compressor_kw, heater + flows.heater_kw, busy + flows.busy_kw
            turn, topped = turn + flows.turn_kw, topped + flows.top_up_kw
            heat, flow = heat + flows.pump_heat_kw, flow + flows.flow_kw_k * (flows.kw > 1e-9)
    total_c, w = 0.0, 1.0 / count
    for layer_c in layers_c:
        total_c += layer_c
    mean_c = total_c / len(layers_c)
    return Flows(
        mean_c, w * compressor, w * heater, w * turn, w * topped, w * heat, w * space, w * loss, w * flow, w * busy
    )
