cases:
  - case: The mid price is the mean of the two first bids, and half a cent goes away from zero
    working: (70.01 + 30) / 2 = 50.005. (10 − 30.01) / 2 = −10.005. (70.02 + 30) / 2 = 50.01.
    on: 2020-07-31
    given: {lowest_up_bid: 70.01 EUR/MWh, highest_down_bid: 30 EUR/MWh}
    expect: {mid_price: 50.01 EUR/MWh}
    also:
      - {given: {lowest_up_bid: 10 EUR/MWh, highest_down_bid: -30.01 EUR/MWh}, expect: {mid_price: -10.01 EUR/MWh}}
      - {given: {lowest_up_bid: 70.02 EUR/MWh}, expect: {mid_price: 50.01 EUR/MWh}}

  - case: With regulation in one direction or in neither, there is one price
    on: 2020-07-31
    given: {state: neither, mid_price: 50 EUR/MWh, up_dispatch: 120 EUR/MWh, down_dispatch: -15 EUR/MWh}
    expect:
      deficit_price: 50 EUR/MWh
      surplus_price: 50 EUR/MWh
      up_price: none
      down_price: none
      dual_pricing_approved: false
    also:
      - {given: {state: up}, expect: {deficit_price: 120 EUR/MWh, surplus_price: 120 EUR/MWh}}
      - {given: {state: down}, expect: {deficit_price: -15 EUR/MWh, surplus_price: -15 EUR/MWh}}

  - case: With regulation in both directions, no imbalance does better than at the mid price
    working: A deficit of 2 pays 2 × 120 = 240. A surplus of 2 gets 2 × −15 = −30.
    on: 2020-07-31
    given: {state: both, mid_price: 50 EUR/MWh, up_dispatch: 120 EUR/MWh, down_dispatch: -15 EUR/MWh}
    expect: {deficit_price: 120 EUR/MWh, surplus_price: -15 EUR/MWh, dual_pricing_approved: true}
    also:
      - {given: {area: NL, imbalance: -2 MWh}, expect: {imbalance_fee: -240 EUR}}
      - {given: {area: NL, imbalance: 2 MWh}, expect: {imbalance_fee: -30 EUR}}
      - {given: {up_dispatch: 45 EUR/MWh}, expect: {deficit_price: 50 EUR/MWh}}
      - {given: {down_dispatch: 55 EUR/MWh}, expect: {surplus_price: 50 EUR/MWh}}

  - case: An empty dispatch price that the state needs is zero, but an empty state gives no price
    on: 2020-07-31
    expect: {deficit_price: unknown, surplus_price: unknown}
    also:
      - {given: {state: up}, expect: {deficit_price: 0 EUR/MWh}}
      - {given: {state: down}, expect: {surplus_price: 0 EUR/MWh}}
      - {given: {state: both, settlement_period: 60 min}, expect: {up_price: unknown, down_price: unknown}}
