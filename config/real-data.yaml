# The default studies on real years: FLEXHOUSE_DATA=/path/to/data snakemake --cores 16 --configfile config/real-data.yaml
# In these files the prices and the weather are measured, but not in the same year. Say so when quoting results.
results_dir: results/real-data

studies:
  price_categorization:
    description: The 250 ways to call a price low or high of Delgado et al. (2018)
    house: delgado
    set:
      data.file: $FLEXHOUSE_DATA/years/helsinki-2015.csv
      control.kind: price_rules
    sweep:
      window: # 10 windows
        - control.price_rules.window: past
          control.price_rules.hours: [4, 8, 12, 24]
        - control.price_rules.window: [future, both]
          control.price_rules.hours: [4, 8, 12]
      thresholds: # 25 pairs
        - control.price_rules.method: percentile
          control.price_rules.low_percentile: [10, 20, 30, 40]
          control.price_rules.high_percentile: [60, 70, 80, 90]
        - control.price_rules.method: average
          control.price_rules.low_margin_eur_kwh: [0.01, 0.02, 0.03]
          control.price_rules.high_margin_eur_kwh: [0.01, 0.02, 0.03]

  single_actions:
    description: Each source of flexibility alone, as in Table 8 of Delgado et al. (2018)
    house: delgado
    set:
      data.file: $FLEXHOUSE_DATA/years/helsinki-2015.csv
      control.kind: price_rules
      control.price_rules: {tanks: false, building: false, appliances: false, battery: false}
    sweep:
      action:
        - {name: reference, control.kind: reference}
        - {name: tanks, control.price_rules.tanks: true}
        - {name: building, control.price_rules.building: true}
        - {name: appliances, control.price_rules.appliances: true}
        - {name: battery, control.price_rules.battery: true}
        - name: all
          control.price_rules: {tanks: true, building: true, appliances: true, battery: true}

  sizing:
    description: PV, tank and battery sizes under three controllers
    house: salpakari
    set:
      data.file: $FLEXHOUSE_DATA/years/helsinki-2013.csv
      site.timezone: Etc/GMT-2
    sweep:
      pv.kwp: [0, 3, 6, 9, 12]
      tank.volume_m3: [0.3, 0.6, 1.0, 2.5]
      battery.capacity_kwh: [0, 3, 6, 9]
      control.kind: [reference, self_consumption, dp]

  salpakari:
    description: The cases of Salpakari & Lund (2016), with a flat price for the rules and spot prices for DP
    house: salpakari
    set:
      data.file: $FLEXHOUSE_DATA/years/helsinki-2013.csv
      site.timezone: Etc/GMT-2
    sweep:
      system:
        - {name: "3 kWp, 0.3 m³", pv.kwp: 3, tank.volume_m3: 0.3}
        - {name: "3 kWp, 1 m³", pv.kwp: 3, tank.volume_m3: 1}
        - {name: "3 kWp, 0.3 m³, 3 kWh", pv.kwp: 3, tank.volume_m3: 0.3, battery.capacity_kwh: 3}
        - {name: "3 kWp, 1 m³, 3 kWh", pv.kwp: 3, tank.volume_m3: 1, battery.capacity_kwh: 3}
        - {name: "9 kWp, 0.3 m³", pv.kwp: 9, tank.volume_m3: 0.3}
        - {name: "9 kWp, 1 m³", pv.kwp: 9, tank.volume_m3: 1}
        - {name: "9 kWp, 1 m³, 9 kWh", pv.kwp: 9, tank.volume_m3: 1, battery.capacity_kwh: 9}
        - {name: "9 kWp, 2.5 m³", pv.kwp: 9, tank.volume_m3: 2.5}
        - &variable
          name: 9 kWp, variable, no tank
          pv.kwp: 9
          tank.volume_m3: 0
          heat_pump.condensing: variable
          space_heating: {supply_curve: [[-26, 40], [5, 30]], return_c: 25} # the low-temperature system
        - {<<: *variable, name: "9 kWp, variable, 1 m³", tank.volume_m3: 1}
      strategy:
        - {name: reference, control.kind: reference, tariff.buy: &flat {spot_factor: 0, fixed_eur_kwh: 0.118}}
        - {name: rules, control.kind: self_consumption, tariff.buy: *flat}
        - {name: rules with heater, control.kind: self_consumption, control.self_consumption.heater: true, tariff.buy: *flat}
        - {name: optimal, control.kind: dp}
        - {name: "optimal, no feed-in", control.kind: dp, grid.export_limit_kw: 0}
      appliances.shift: [false, true]
    timeseries:
      - {system: ["9 kWp, 1 m³", "9 kWp, 1 m³, 9 kWh"], strategy: optimal, appliances.shift: false}
      - {system: "9 kWp, 0.3 m³", strategy: reference, appliances.shift: false}
