# Fitted to synthetic data.
format: 1
parameters:
  import.share: 0.08899498994724583
  import.bid_low: 42.22559635791009
  import.bid_high: 158.52704001548193
  export.share: 0.051259875669910304
  export.bid_low: -53.71195251872098
  export.bid_high: 93.30307926708511
  import_scarce.share: 0.296670983402676
  hydro.capacity_factor: 1.202998688252732
  gas_peak.share: 0.027828387658211606
  lignite.capacity_factor: 0.8496492831452445
  coal.capacity_factor: 0.853281149047052
  gas.capacity_factor: 0.9435703514140127
  oil.capacity_factor: 0.985826996068554
  biomass.capacity_factor: 1.4529227471760007
  gas_peak.capacity_factor: 0.9425953880093638
  lignite.efficiency_low: 0.32706886704844274
  lignite.efficiency_high: 0.4036411338768636
  coal.efficiency_low: 0.3521959509686091
  coal.efficiency_high: 0.4073827715292023
  gas.efficiency_low: 0.2864698097770639
  gas.efficiency_high: 0.58
  oil.efficiency_low: 0.22193975526181048
  oil.efficiency_high: 0.3985408307253623
  gas_peak.efficiency_low: 0.3565901045276529
  gas_peak.efficiency_high: 0.5122112721631422
  cycling.day: 45.299214052958725
  cycling.hours: 31.90020681496364
details:
  import.share:
    start: 0.05
    lower: 0.0
    upper: 0.35
    unit: ''
    plugin: elastic_trade
    sensitivity: 0.1695928535016833
  import.bid_low: {start: 60.0, lower: -40.0, upper: 160.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.05335840443442663}
  import.bid_high: {start: 200.0, lower: 100.0, upper: 450.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.07755806724672354}
  export.share:
    start: 0.05
    lower: 0.0
    upper: 0.35
    unit: ''
    plugin: elastic_trade
    sensitivity: 0.05096585495771322
  export.bid_low: {start: -20.0, lower: -120.0, upper: 120.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.008441115940025057}
  export.bid_high: {start: 60.0, lower: -40.0, upper: 200.0, unit: EUR/MWh, plugin: elastic_trade, sensitivity: 0.016732149153666498}
  import_scarce.share:
    start: 0.3
    lower: 0.25
    upper: 0.4
    unit: ''
    plugin: elastic_trade
    sensitivity: 0.0
  hydro.capacity_factor:
    start: 1.0
    lower: 1.0
    upper: 2.0
    unit: ''
    plugin: hydro
    sensitivity: 0.012740047273135602
  gas_peak.share:
    start: 0.0
    lower: 0.0
    upper: 1.0
    unit: ''
    plugin: gas_split
    sensitivity: 0.01632249096956251
  lignite.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.12360981219308087
  coal.capacity_factor:
    start: 0.8
    lower: 0.5
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.13790161509717436
  gas.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.0630858772006686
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
    sensitivity: 0.04242130330571037
  gas_peak.capacity_factor:
    start: 1.0
    lower: 0.4
    upper: 1.0
    unit: ''
    plugin: capacity_factors
    sensitivity: 0.00025726307984541563
  lignite.efficiency_low:
    start: 0.3
    lower: 0.28
    upper: 0.44
    unit: ''
    plugin: efficiencies
    sensitivity: 0.07572999828786031
  lignite.efficiency_high:
    start: 0.43
    lower: 0.28
    upper: 0.44
    unit: ''
    plugin: efficiencies
    sensitivity: 0.10063011820549406
  coal.efficiency_low:
    start: 0.35
    lower: 0.3
    upper: 0.47
    unit: ''
    plugin: efficiencies
    sensitivity: 0.11273569485153168
  coal.efficiency_high:
    start: 0.46
    lower: 0.3
    upper: 0.47
    unit: ''
    plugin: efficiencies
    sensitivity: 0.10686431555718556
  gas.efficiency_low:
    start: 0.25
    lower: 0.25
    upper: 0.62
    unit: ''
    plugin: efficiencies
    sensitivity: 0.8000853228886822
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
    sensitivity: 0.009353278361530215
  gas_peak.efficiency_high:
    start: 0.38
    lower: 0.25
    upper: 0.62
    unit: ''
    plugin: efficiencies
    sensitivity: 0.0015021435764790425
  cycling.day: {start: 0.0, lower: 0.0, upper: 150.0, unit: EUR/MWh, plugin: cycling, sensitivity: 0.06725398593354548}
  cycling.hours: {start: 0.0, lower: 0.0, upper: 400.0, unit: EUR/MWh, plugin: cycling, sensitivity: 0.056073812393941935}
