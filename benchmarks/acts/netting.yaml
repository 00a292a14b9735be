act: netting
title: A charge on each BRP's net imbalance in each zone
adopted: 2024-12-01
from: 2025-01-01
levels:
  brp_zone: {of: [brp, zone]}
provisions:
  - rule: net_imbalance
    title: What is left once a BRP's units in a zone offset each other
    per: [brp_zone, period]
    unit: MWh
    value: sum(imbalance for unit)

  - rule: netting_fee
    title: The charge on it
    per: [brp_zone, period]
    unit: EUR
    billed: true
    value: -rounded_fee(abs(net_imbalance) * 1 EUR/MWh)
