# Fits how much of a battery fleet takes part on a synthetic market. In this folder:
#   mosim init demo
#   mosim run study.yaml
name: Batteries on a synthetic market
data: {path: demo/data}
train: {start: 2023-11-01, end: 2024-05-01}
test: {start: 2024-05-01, end: 2024-07-01}
technologies: germany
plugins:
  - efficiencies
  - renewable_bids
  - capacity_factors
  - battery: {power: 5000, energy: 10000}
calibration: {evaluations: 5000, seed: 1}
