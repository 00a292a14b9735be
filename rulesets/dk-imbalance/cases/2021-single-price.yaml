cases:
  - case: The hour has one price, which is that of mFRR in the dominating direction, or else the spot price
    on: [2021-11-01, 2025-03-18]
    given:
      hourly_regulation.direction: up
      hourly_regulation.spot_price: 80 EUR/MWh
      hourly_regulation.mfrr_up_price: 130 EUR/MWh
      hourly_regulation.mfrr_down_price: 25 EUR/MWh
    expect: {deficit_price: 130 EUR/MWh, surplus_price: 130 EUR/MWh, dual_pricing_approved: false}
    also:
      - {given: {hourly_regulation.direction: down}, expect: {deficit_price: 25 EUR/MWh, surplus_price: 25 EUR/MWh}}
      - {given: {hourly_regulation.direction: neither}, expect: {single_price: 80 EUR/MWh}}
