cases:
  - case: From 2025 every unit is settled by the quarter-hour
    on: 2025-01-01
    given: {qualified: false}
    expect: {settlement_period: 15 min}
    also:
      - {on: 2024-12-31, expect: {settlement_period: 60 min}}

  - case: TIDE takes the place of 111/06, and the price and the fees carry on
    working: >
      A Sicilian consumer is 2 short in a short macrozone. The price is 110 + (120 − 110) = 120, so the fee is
      −2 × 120 = −240. Against the PUN, −2 × (115 − 120) = 10. Against the macrozone, −2 × (120 − 112) = −16.
    on: [2024-12-31, 2025-01-01, 2026-02-01]
    given:
      zone: SICI
      kind: consumption
      qualified: false
      programme: -10 MWh
      metered: -12 MWh
      sign: negative
      base_price: 110 EUR/MWh
      zonal_price: 120 EUR/MWh
      macrozonal_price: 112 EUR/MWh
      pun.price: 115 EUR/MWh
    expect: {imbalance_fee: -240 EUR, non_arbitrage_fee: 10 EUR, macrozonal_fee: -16 EUR, total: -246 EUR}
