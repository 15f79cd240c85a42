# What-if cases on the German year from October 2023. Fit first, then simulate:
#   mosim run examples/germany-scenarios.yaml
#   mosim simulate examples/germany-scenarios.yaml --parameters runs/germany-scenarios
name: Germany, what if
data: {path: ../../shared/data/germany, timezone: Europe/Berlin}
train: {start: 2022-10-01, end: 2023-10-01}
test: {start: 2023-10-01, end: 2024-10-01}
technologies: germany
plugins: [efficiencies, renewable_bids, capacity_factors, net_import, gas_split, hydro]
calibration: {loss: mae, bounds: physical, evaluations: 20000, seed: 1}
benchmarks: [naive, classic]

scenarios:
  gas at twice the price:
    inputs: {gas_price: {scale: 2}}
  twice the solar:
    inputs: {solar: {scale: 2}}
  coal exit:
    capacity: {coal: 0, lignite: 0}
  coal exit with new plants:
    capacity: {coal: 0, lignite: 0, gas: {shift: 15000}}
    technologies:
      hydrogen: {capacity: 10000, efficiency: [0.38, 0.58], fuel_price: 120}
