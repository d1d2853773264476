# Delgado et al. (2018), doi:10.3390/buildings8120172: a nearly-zero energy house near Helsinki.
# "Fitted" values were set on the reference case alone; "assumed" ones the paper does not give.
time.step_minutes: 6
data.demo_year: 2015
pv:
  kwp: 4.32
  loss_fraction: 0.566 # fitted to 2190 kWh a year, about half of what an unshaded array gives
load:
  annual_kwh: 3422 # Table 1: (7.01 + 15.8) kWh/m² x 150 m²
  constant_kw: 0.22 # fitted to the total load; stands for fans and pumps
hot_water:
  annual_kwh: 5250 # Table 1: 90 m³, lifted by an assumed 50 K
  cold_c: 5
space_heating:
  kind: building
  supply_curve: [[-26, 38], [15, 28]] # assumed
  emitter_kw_k: 0.6 # assumed
  off_months: [6, 7, 8]
building:
  envelope_w_k: 59 # Table 1's roof, and an assumed 100 m² of its walls
  window_gain_fraction: 0.43 # fitted to 56.2 kWh/m²
  slab_thickness_m: 0.1
  slab_ground_w_m2k: 0.133 # Table 1: floor (0.79) and soil (0.16) in series
  setpoint_c: 21.5
heat_pump:
  compressor_kw: 2.05 # 5.1 kW of heat
  min_load: 1
  cop_table: [[45, 2.7], [63, 2.3]] # the paper's range; its temperatures fitted to a mean COP of 2.48
  max_outlet_c: 75 # Table 3 heats the tank to 70 °C
tank:
  volume_m3: 0.6
  setpoint_c: 55
  deadband_k: 4 # assumed
hot_water_tank:
  volume_m3: 0.3
  heater_kw: 3 # assumed
  setpoint_c: 65
  deadband_k: 4 # assumed
  min_c: 60
  max_c: 90
battery:
  capacity_kwh: 9.6
  usable_fraction: 1
  c_rate: 0.5 # assumed
  charge_efficiency: 0.95
  discharge_efficiency: 1
appliances.machines: # Table 2
  dishwasher:
    cycle_kw: [1.01]
    windows:
      - {days: [mon, wed, thu, sat, sun], start: "20:00", end: "06:00"}
  washing_machine:
    cycle_kw: [1.15]
    windows:
      - {months: [1, 2, 3, 4, 5, 9, 10, 11, 12], days: [tue, wed, thu, sat, sun], start: "20:00", end: "06:00"}
      - {months: [6, 7, 8], days: [tue, thu, sat], start: "20:00", end: "06:00"}
  dryer:
    cycle_kw: [3.24]
    windows:
      - {months: [1, 2, 3, 4, 5, 9, 10, 11, 12], days: [tue, wed, thu, sat, sun], start: "06:00", end: "10:00"}
tariff:
  buy: {spot_factor: 1, fixed_eur_kwh: 0.0677}
  sell: {spot_factor: 1, fixed_eur_kwh: -0.0024}
