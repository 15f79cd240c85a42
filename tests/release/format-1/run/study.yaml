format: 1
name: A synthetic study of format 1
data:
  path: ../data
  timezone: Europe/Berlin
train:
  start: '2024-02-01'
  end: '2024-02-11'
test:
  start: '2024-02-11'
  end: '2024-02-13'
technologies:
  lignite:
    efficiency: [0.3, 0.43]
    efficiency_limits: [0.28, 0.44]
    fuel_price: 5.0
    emission_factor: 0.4
  coal:
    efficiency: [0.35, 0.46]
    efficiency_limits: [0.3, 0.47]
    emission_factor: 0.3
  gas:
    efficiency: [0.25, 0.4]
    efficiency_limits: [0.25, 0.62]
    emission_factor: 0.2
  oil:
    efficiency: [0.24, 0.44]
    efficiency_limits: [0.22, 0.45]
    emission_factor: 0.3
  solar:
    bids: [-500.0, 20.0]
  wind_onshore:
    bids: [-70.0, 20.0]
  wind_offshore:
    bids: [-150.0, 20.0]
  biomass:
    bids: [-200.0, 20.0]
market:
  floor: -500.0
  cap: 3000.0
  demand: load
  co2_price: co2_price
capacity:
  source: auto
  recent_days: 28
plugins:
- efficiencies: {technologies: null}
- capacity_factors: {technologies: null}
- gas_split: {technology: gas}
- hydro: {forecast: latest, refit_days: 28}
- elastic_trade: {}
- cycling: {technologies: null}
plugin_files: []
parameters:
  gas.efficiency_high: {value: 0.58, start: null, bounds: null}
  coal.capacity_factor:
    value: null
    start: 0.8
    bounds: [0.5, 1.0]
calibration:
  loss: mae
  huber_delta: 10.0
  inputs: forecast
  bounds: physical
  expert_pull: 0.0
  dispatch_weight: 0.5
  dispatch_technologies: null
  evaluations: 600
  seconds: null
  restarts: 0
  population: 32
  seed: 1
  threads: 0
  warm_up_days: 4
refit:
  every_days: 1
  window_days: 90
  half_life_days: 20.0
  evaluations: 100
  step: 0.02
hybrid:
  model: gradient_boosting
  window_days: 180
  half_life_days: 60.0
quantiles:
  window_days: 180
  half_life_days: 60.0
benchmarks:
- classic
- naive: {refit_days: 3660, window_days: 365}
own_forecasts: []
selection:
  candidates: null
  seeds: 1
  validation_days: 0
simulation:
  inputs: auto
scenarios: {}
