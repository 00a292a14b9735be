cases:
  - case: Upward, the price is the higher of mFRR's and aFRR's
    on: 2025-03-19
    given: {regulation.direction: up, regulation.mfrr_up_price: 130 EUR/MWh, afrr_up: 12 MW, afrr_up_price: 150 EUR/MWh}
    expect: {deficit_price: 150 EUR/MWh, surplus_price: 150 EUR/MWh}
    also:
      - {given: {afrr_up_price: 110 EUR/MWh}, expect: {single_price: 130 EUR/MWh}}

  - case: Downward, it is the lower
    on: 2025-03-19
    given:
      regulation.direction: down
      regulation.mfrr_down_price: 25 EUR/MWh
      afrr_down: -12 MW
      afrr_down_price: 10 EUR/MWh
    expect: {deficit_price: 10 EUR/MWh, surplus_price: 10 EUR/MWh}
    also:
      - {given: {afrr_down_price: 40 EUR/MWh}, expect: {single_price: 25 EUR/MWh}}

  - case: The aFRR price counts only if it or its volume is not zero
    on: 2025-03-19
    given:
      regulation.mfrr_up_price: -5 EUR/MWh
      regulation.mfrr_down_price: 25 EUR/MWh
      afrr_up: 0 MW
      afrr_down: 0 MW
    expect: {up_price: -5 EUR/MWh, down_price: 25 EUR/MWh}
    also:
      - given: {afrr_up_price: 0 EUR/MWh, afrr_down_price: 0 EUR/MWh}
        expect: {up_price: -5 EUR/MWh, down_price: 25 EUR/MWh}
      - given: {afrr_up_price: 7 EUR/MWh, afrr_down_price: 7 EUR/MWh}
        expect: {up_price: 7 EUR/MWh, down_price: 7 EUR/MWh}
      - given: {afrr_up_price: 0 EUR/MWh, afrr_down_price: 0 EUR/MWh, afrr_up: 3 MW, afrr_down: -3 MW}
        expect: {up_price: 0 EUR/MWh, down_price: 0 EUR/MWh}
      - {given: {afrr_up: 3 MW, afrr_down: -3 MW}, expect: {up_price: unknown, down_price: unknown}}

  - case: With no dominating direction it is the spot price
    on: 2025-03-19
    expect: {dominating_direction: unknown}
    also:
      - {given: {regulation.spot_price: 80 EUR/MWh}, expect: {single_price: unknown}}
      - {given: {regulation.spot_price: 80 EUR/MWh, regulation.direction: neither}, expect: {single_price: 80 EUR/MWh}}
      - {given: {regulation.spot_price: 80 EUR/MWh, regulation.direction: up}, expect: {dominating_direction: up}}

  - case: The hourly price ends, and comes back without this act
    on: 2025-03-19
    given:
      regulation.direction: neither
      hourly_regulation.direction: neither
      hourly_regulation.spot_price: 70 EUR/MWh
      regulation.spot_price: 80 EUR/MWh
    expect: {single_price: 80 EUR/MWh, hourly_price: unknown}
    also:
      - {scenario: {without: [quarter-hour price 2025]}, expect: {single_price: 70 EUR/MWh}}
