# yaml-language-server: $schema=schema.json
# The studies that `snakemake --cores 16` runs, on the synthetic demo year. config/README.md explains the keys.
results_dir: results

studies:
  price_categorization:
    description: The 250 ways to call a price low or high of Delgado et al. (2018)
    house: delgado
    set:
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
      investment: {pv_eur_kwp: 1100, tank_eur_m3: 1500, battery_eur_kwh: 500} # examples: put in your own
    sweep:
      pv.kwp: [0, 3, 6, 9, 12]
      tank.volume_m3: [0.3, 0.6, 1.0, 2.5]
      battery.capacity_kwh: [0, 3, 6, 9]
      control.kind: [reference, self_consumption, optimal]

  salpakari:
    description: The cases of Salpakari & Lund (2016), with a flat price for the rules and spot prices for DP
    house: salpakari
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

  gelleschus:
    description: Rules against MPC with peak shaving, as in Table 2 of Gelleschus et al. (2019)
    house: gelleschus
    sweep:
      strategy:
        - {name: rules, control.kind: self_consumption}
        - {name: "MPC, real forecasts", control.kind: mpc, control.mpc.forecast: real}
        - {name: "MPC, ideal forecasts", control.kind: mpc, control.mpc.forecast: ideal}
    timeseries: all

  psimopoulos:
    description: The algorithms of Psimopoulos et al. (2017), as in their Tables 5 to 7
    house: psimopoulos
    set:
      control.kind: forecast_rules
    sweep:
      size:
        - {name: small, pv.kwp: 3.12, battery.capacity_kwh: 3.6}
        - {name: medium, pv.kwp: 5.7, battery.capacity_kwh: 7.2}
        - {name: large, pv.kwp: 9.36, battery.capacity_kwh: 10.8}
      algorithm:
        - {name: base, control.kind: reference, battery.installed: false}
        - {name: base amplified, control.kind: reference, battery.installed: false, tariff.spot_amplification: 2}
        - {name: ALG1, control.forecast_rules.algorithm: alg1, battery.installed: false}
        - {name: ALG1a, control.forecast_rules.algorithm: alg1, battery.installed: false, tariff.spot_amplification: 2}
        - {name: ALGb, control.kind: reference}
        - {name: ALG2, control.forecast_rules.algorithm: alg2}
        - {name: ALG3, control.forecast_rules.algorithm: alg3}
    timeseries: [{size: medium, algorithm: [base, ALGb, ALG3]}]

  controllers:
    description: Every controller on one house with a heating tank, against the year optimum
    house: salpakari
    set:
      pv.kwp: 9
      tank.volume_m3: 1
      battery.capacity_kwh: 8.75
      control.forecast_rules.algorithm: alg2 # the one that needs no building mass
    sweep:
      controller:
        - control.kind: [reference, self_consumption, price_rules]
        - {control.kind: forecast_rules, control.forecast_rules.forecast: [real, ideal]}
        - {control.kind: mpc, control.mpc.forecast: [real, ideal]}
        - {control.kind: dp, control.dp.horizon: [day, rolling, year]}
        - control.kind: [smart, optimal]
    timeseries: [{controller: [reference, price_rules, mpc real, dp year]}]

  air_source:
    description: The controllers on a house with an air-source heat pump, PV, a battery and a car
    house: air_source
    set:
      pv.kwp: 6
      battery.capacity_kwh: 10
      ev.capacity_kwh: 60
    sweep:
      controller:
        - control.kind: [reference, self_consumption, price_rules]
        - {control.kind: forecast_rules, control.forecast_rules.forecast: real}
        - {control.kind: mpc, control.mpc.forecast: real}
        - control.kind: [smart, optimal]
    timeseries: [{controller: [reference, smart, optimal]}]
