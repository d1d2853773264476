# Salpakari & Lund's PV, load, battery and spot tariff, with no heating.
pv:
  kwp: 9
  loss_fraction: 0.286
load.annual_kwh: 7918
hot_water.scale: 0
battery.capacity_kwh: 8.75 # 7 kWh usable
tariff:
  buy: {spot_factor: 1.24, fixed_eur_kwh: 0.054}
  sell: {spot_factor: 1, fixed_eur_kwh: -0.003}
