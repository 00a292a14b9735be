cases:
  - case: The marginal price in the system's direction stands for the mean
    on: 2023-01-01
    given: {system_imbalance: -100 MW, incremental_price: 180 EUR/MWh, decremental_price: 40 EUR/MWh}
    expect: {mean_up_price: 180 EUR/MWh, mean_down_price: none, bidding_zone: BE}
    also:
      - {given: {system_imbalance: 100 MW}, expect: {mean_up_price: none, mean_down_price: 40 EUR/MWh}}

  - case: Two different prices would breach single pricing
    working: Half a MWh at 120 and not at 20 makes a difference of 50, either way.
    on: 2023-01-01
    given: {area: BE, imbalance: -0.5 MWh, deficit_price: 120 EUR/MWh, surplus_price: 20 EUR/MWh}
    expect: {single_pricing: breached, departure_from_single_price: 50 EUR}
    also:
      - {given: {imbalance: 0.5 MWh}, expect: {departure_from_single_price: 50 EUR}}
      - {given: {surplus_price: 120 EUR/MWh}, expect: {single_pricing: met}}

equivalent:
  - act: BE in Europe
    rule: departure_from_single_price
    was: imbalance < 0 MWh
    becomes: imbalance <= 0 MWh
    reason: An imbalance of zero is worth nothing at either price.
