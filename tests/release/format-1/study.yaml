format: 1
name: A synthetic study of format 1
data: {path: data, timezone: Europe/Berlin}
train: {start: 2024-02-01, end: 2024-02-11}
test: {start: 2024-02-11, end: 2024-02-13}
technologies: {preset: germany, nuclear: null, other_renewable: null, other: null}
plugins: [efficiencies, capacity_factors, gas_split, {hydro: {forecast: latest}}, elastic_trade, cycling]
parameters: {gas.efficiency_high: 0.58, coal.capacity_factor: {start: 0.8, bounds: [0.5, 1]}}
calibration: {loss: mae, evaluations: 600, dispatch_weight: 0.5, warm_up_days: 4, seed: 1}
refit: {evaluations: 100}
hybrid: true
quantiles: true
benchmarks: [naive, classic]
