# Gelleschus, Böttiger & Bocklisch (2019), doi:10.3390/en12112098: PV, a battery and a hot-water heat pump.
# "Fitted" values were set on the paper's rule-based case alone.
site: {latitude: 50.8, longitude: 12.9, timezone: Europe/Berlin}
time.step_minutes: 1
pv:
  kwp: 5.9
  loss_fraction: 0.286 # gives about the paper's 5000 kWh on the demo year; unused if a file has PV
load.annual_kwh: 4000
hot_water:
  annual_kwh: 2500
  cold_c: 10
heat_pump:
  compressor_kw: 0.85
  min_load: 0.2
  cop_table: [[50, 3.8]]
  part_load_gain: 0.0789 # a COP of 4.1 at the minimum load
  source: indoor_air
  source_c: 20
hot_water_tank:
  volume_m3: 0.3
  heated_by: heat_pump
  heater_kw: 0
  u_w_m2k: 0.65 # fitted to the ratio of heat used to electricity, 3.16
  ambient_c: 20
  setpoint_c: 50.5 # on below 50 °C, at full power
  deadband_k: 1
  min_c: 50
  tap_min_c: 45
  max_c: 60
battery:
  capacity_kwh: 5
  usable_fraction: 1
  standby_kw: 0.0114 # the paper's 100 kWh a year
  # The paper's table is unpublished; it says that losses grow faster than the power. This one is
  # 0.146 (|p| / 2 + p²) of the rated power at power p when full, and a fifth more when empty.
  # The shape is assumed, and 0.146 is fitted to the annual efficiency of 68.9%.
  loss_table:
    power: [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1]
    soc: [0, 1]
    loss:
      - [0.2628, 0.1643, 0.0876, 0.0328, 0, 0.0328, 0.0876, 0.1643, 0.2628]
      - [0.219, 0.1369, 0.073, 0.0274, 0, 0.0274, 0.073, 0.1369, 0.219]
grid.export_limit_kw_per_kwp: 0.5
tariff:
  buy: {spot_factor: 0, fixed_eur_kwh: 0.30}
  sell: {spot_factor: 0, fixed_eur_kwh: 0.12}
control:
  self_consumption.order: [hot_water_tank, battery]
  dp: {horizon: rolling, temperature_step_k: 1, power_step_kw: 0.17}
  mpc: {import_peak_eur_kw: 0.225, export_peak_eur_kw: 0.225} # 0.1 x 18 h / 8
