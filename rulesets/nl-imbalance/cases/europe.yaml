cases:
  - case: Each regulation state, in the European terms
    on: 2020-07-31
    given: {state: neither, mid_price: 50 EUR/MWh, up_dispatch: 120 EUR/MWh, down_dispatch: 20 EUR/MWh}
    expect: {system_direction: balanced, avoided_activation_value: 50 EUR/MWh, bidding_zone: NL}
    also:
      - {given: {state: up}, expect: {system_direction: short, mean_up_price: 120 EUR/MWh, mean_down_price: none}}
      - {given: {state: down}, expect: {system_direction: long, mean_up_price: none, mean_down_price: 20 EUR/MWh}}
      - {given: {state: both}, expect: {system_direction: mixed}}

  - case: Dual pricing is exempt with regulation in both directions, and only then
    working: Half a MWh at 120 and not at 20 makes a difference of 50, either way.
    on: 2022-01-15
    given: {area: NL, state: both, imbalance: -0.5 MWh, deficit_price: 120 EUR/MWh, surplus_price: 20 EUR/MWh}
    expect: {single_pricing: exempt, departure_from_single_price: 50 EUR}
    also:
      - {given: {imbalance: 0.5 MWh}, expect: {single_pricing: exempt, departure_from_single_price: 50 EUR}}
      - {given: {state: up}, expect: {single_pricing: breached}}
      - {given: {state: up, surplus_price: 120 EUR/MWh}, expect: {single_pricing: met}}

equivalent:
  - act: NL in Europe
    rule: departure_from_single_price
    was: imbalance < 0 MWh
    becomes: imbalance <= 0 MWh
    reason: An imbalance of zero is worth nothing at either price.
