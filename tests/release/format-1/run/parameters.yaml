# Fitted to synthetic data.
format: 1
parameters:
  import.share: 0.08231854344049575
  import.bid_low: 73.84991377850231
  import.bid_high: 122.75041867061111
  export.share: 0.017446455244184072
  export.bid_low: -47.25646862531657
  export.bid_high: 140.05345714439363
  import_scarce.share: 0.28215882986033264
  hydro.capacity_factor: 1.448693969020059
  gas_peak.share: 0.10878341446274942
  lignite.capacity_factor: 0.8452133260937886
  coal.capacity_factor: 0.8498826302229492
  gas.capacity_factor: 0.8437391459334689
  oil.capacity_factor: 0.9763324691612605
  biomass.capacity_factor: 1.2851700773536425
  gas_peak.capacity_factor: 0.8970875224523569
  lignite.efficiency_low: 0.32986394450903916
  lignite.efficiency_high: 0.4094472524541559
  coal.efficiency_low: 0.37014662096770007
  coal.efficiency_high: 0.39771826295072427
  gas.efficiency_low: 0.2964162653644212
  gas.efficiency_high: 0.58
  oil.efficiency_low: 0.23292314024049035
  oil.efficiency_high: 0.44129857662580635
  gas_peak.efficiency_low: 0.376517911461397
  gas_peak.efficiency_high: 0.4808799425051006
  cycling.day: 41.20482406530272
  cycling.hours: 48.15553633529785
details:
  import.share:
    start: 0.05
    lower: 0.0
    upper: 0.35
    unit: ''
    plugin: elastic_trade
    sensitivity: 0.20113784319935135
  import.bid_low: {start: 60.0, lower: -40.0, upper: 160.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.06857878813235807}
  import.bid_high: {start: 200.0, lower: 100.0, upper: 450.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.1915887870972064}
  export.share:
    start: 0.05
    lower: 0.0
    upper: 0.35
    unit: ''
    plugin: elastic_trade
    sensitivity: 0.26378657306805664
  export.bid_low: {start: -20.0, lower: -120.0, upper: 120.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.02197583337135356}
  export.bid_high: {start: 60.0, lower: -40.0, upper: 200.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.037455039545642776}
  import_scarce.share:
    start: 0.3
    lower: 0.25
    upper: 0.4
    unit: ''
    plugin: elastic_trade
    sensitivity: 0.00019171599247691518
  hydro.capacity_factor:
    start: 1.0
    lower: 1.0
    upper: 2.0
    unit: ''
    plugin: hydro
    sensitivity: 0.06864293277638112
  gas_peak.share:
    start: 0.0
    lower: 0.0
    upper: 1.0
    unit: ''
    plugin: gas_split
    sensitivity: 0.039988137184497674
  lignite.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.12796994966991626
  coal.capacity_factor:
    start: 0.8
    lower: 0.5
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.1392992040439367
  gas.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.05971804743636078
  oil.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.0
  biomass.capacity_factor:
    start: 1.0
    lower: 1.0
    upper: 2.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.18903400573937112
  gas_peak.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.005251415040799401
  lignite.efficiency_low:
    start: 0.3
    lower: 0.28
    upper: 0.44
    unit: ''
    plugin: efficiencies
    sensitivity: 0.0748299417120819
  lignite.efficiency_high:
    start: 0.43
    lower: 0.28
    upper: 0.44
    unit: ''
    plugin: efficiencies
    sensitivity: 0.07184847020612395
  coal.efficiency_low:
    start: 0.35
    lower: 0.3
    upper: 0.47
    unit: ''
    plugin: efficiencies
    sensitivity: 0.052981448942867715
  coal.efficiency_high:
    start: 0.46
    lower: 0.3
    upper: 0.47
    unit: ''
    plugin: efficiencies
    sensitivity: 0.10642259599359427
  gas.efficiency_low:
    start: 0.25
    lower: 0.25
    upper: 0.62
    unit: ''
    plugin: efficiencies
    sensitivity: 0.6308729298121047
  gas.efficiency_high:
    start: 0.58
    lower: 0.58
    upper: 0.58
    unit: ''
    plugin: efficiencies
    sensitivity: 0.0
  oil.efficiency_low:
    start: 0.24
    lower: 0.22
    upper: 0.45
    unit: ''
    plugin: efficiencies
    sensitivity: 1.7763568394002505e-15
  oil.efficiency_high:
    start: 0.44
    lower: 0.22
    upper: 0.45
    unit: ''
    plugin: efficiencies
    sensitivity: 1.7763568394002505e-15
  gas_peak.efficiency_low:
    start: 0.25
    lower: 0.25
    upper: 0.62
    unit: ''
    plugin: efficiencies
    sensitivity: 0.020883387093343586
  gas_peak.efficiency_high:
    start: 0.38
    lower: 0.25
    upper: 0.62
    unit: ''
    plugin: efficiencies
    sensitivity: 0.03704170731190004
  cycling.day: {start: 0.0, lower: 0.0, upper: 150.0, unit: EUR/MWh, plugin: cycling, sensitivity: 0.07809189827598395}
  cycling.hours: {start: 0.0, lower: 0.0, upper: 400.0, unit: EUR/MWh, plugin: cycling, sensitivity: 0.0839408097747043}
