cases:
  - case: Each dominating direction, in the European terms
    on: 2021-11-01
    given: {dominating_direction: neither, reference_price: 80 EUR/MWh, up_price: 130 EUR/MWh, down_price: 25 EUR/MWh}
    expect: {system_direction: balanced, avoided_activation_value: 80 EUR/MWh}
    also:
      - given: {dominating_direction: up}
        expect: {system_direction: short, mean_up_price: 130 EUR/MWh, mean_down_price: none}
      - given: {dominating_direction: down}
        expect: {system_direction: long, mean_up_price: none, mean_down_price: 25 EUR/MWh}

  - case: Each area is a bidding zone
    on: 2021-11-01
    expect: {"bidding_zone[DK1]": DK1, "bidding_zone[DK2]": DK2}

  - case: Hourly periods are exempt for as long as they last
    on: [2021-11-01, 2023-05-21]
    expect: {quarter_hour_period: exempt}
    also:
      - {on: 2023-05-22, expect: {quarter_hour_period: met}}
