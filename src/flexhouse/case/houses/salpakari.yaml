# Salpakari & Lund (2016), doi:10.1016/j.apenergy.2015.10.036: a low-energy house in Porvoo.
# Keys that are not here keep their defaults, which for heat pump, tank and battery are this paper's.
pv:
  kwp: 3
  loss_fraction: 0.286 # fitted to the paper's 873 kWh/kWp; unused if a file has PV
load.annual_kwh: 7918
hot_water:
  annual_kwh: 6833
  preheat_effectiveness: 0.9
space_heating.kind: demand
building: # gives the demand if no file has it
  envelope_w_k: 115 # fitted to 10,300 kWh, which the paper's electricity balance implies
heat_pump:
  compressor_kw: 2.5
  heater_kw: 10
tank.volume_m3: 0.3
appliances:
  shift: false
  average.runs: identify # the cycle is assumed: the paper does not give its powers
tariff:
  buy: {spot_factor: 1.24, fixed_eur_kwh: 0.054}
  sell: {spot_factor: 1, fixed_eur_kwh: -0.003}
  baseline_buy: {spot_factor: 0, fixed_eur_kwh: 0.118}
