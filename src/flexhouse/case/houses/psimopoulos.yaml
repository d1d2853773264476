# Psimopoulos, Bee, Luthander & Bales (2017), ISES Solar World Congress: a Swedish house with an exhaust-air
# heat pump. "Fitted" values were set on the base case alone; "assumed" ones the paper does not give.
site: {latitude: 58.6, longitude: 16, timezone: Europe/Stockholm}
time.step_minutes: 2
pv:
  kwp: 5.7
  tilt_deg: 27
  loss_fraction: 0.074 # fitted to 6285 kWh a year
load.annual_kwh: 3437
hot_water:
  annual_kwh: 2979
  cold_c: 9 # Table 1: 70.9 m³ at 45 °C
  delivery_c: 45
space_heating:
  kind: building
  supply_curve: [[-20, 50], [18, 25]] # assumed
  emitter_kw_k: 0.35 # assumed
building:
  floor_area_m2: 143
  envelope_w_k: 83.5 # fitted to 14,046 kWh a year
  window_u_w_m2k: 1.2 # assumed
  ventilation_l_s_m2: 0.35 # assumed
  heat_recovery: 0 # the heat pump recovers it
  load_gain_fraction: 1
  min_c: 19.5
heat_pump:
  source: exhaust_air
  source_c: 21
  compressor_kw: 2.05
  min_load: 0.132 # Table 2: 0.27 kW
  part_load_gain: 0.735 # Table 2: 1.14 kW of heat from 0.27 kW, and 4.99 from 2.05
  cop_table: [[30, 2.7], [45, 2.4]] # Table 2's range of 2.4 to 4.7; the temperatures are assumed
  heater_kw: 6.5
  heater_below_k: 0 # fitted to the heater's 1568 kWh
  heater_off_months: [6, 7, 8] # assumed
hot_water_tank:
  volume_m3: 0.18
  heated_by: heat_pump
  heater_kw: 0
  u_w_m2k: 1.53 # fitted to Table 5's 3657 kWh into the tank
  setpoint_c: 48
  deadband_k: 4
  min_c: 46
  tap_min_c: 35 # assumed: the top of a stratified tank stays at 45 °C while its mean falls to this
  max_c: 60
battery: # the base case has none; the paper pairs 3.6, 7.2 and 10.8 kWh with 3.12, 5.7 and 9.36 kWp
  usable_fraction: 0.8 # assumed
  charge_efficiency: 0.949 # 10% lost on the round trip
  discharge_efficiency: 0.949
tariff:
  buy: {spot_factor: 1, fixed_eur_kwh: 0.08}
  sell: {spot_factor: 1, fixed_eur_kwh: 0.015}
