act: BE in Europe
title: The Belgian scheme in the terms of the European requirements
adopted: 2022-12-31
source: our reading, for audits and reports
note: None of this changes a price or a fee.
provisions:
  - rule: mean_up_price
    evidence: assumed
    note: >
      The data have no mean prices, so the marginal one stands for the mean, which makes the bound stricter.
      Energy against the system's direction is not counted.
    value: if system_direction = short then incremental_price else none

  - rule: mean_down_price
    evidence: assumed
    value: if system_direction = long then decremental_price else none

  - rule: departure_from_single_price
    evidence: assumed
    note: The TSO publishes a price for each direction, so the fee is held against the one for the other direction.
    value: abs(imbalance_fee - rounded_fee(imbalance * (if imbalance < 0 MWh then surplus_price else deficit_price)))
