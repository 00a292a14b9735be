cases:
  - case: Up to 150 MW there is no alpha, and a system in balance is priced as a short one
    on: 2023-01-01
    given: {system_imbalance: -150 MW, incremental_price: 180 EUR/MWh, decremental_price: 40 EUR/MWh}
    expect: {alpha: 0 EUR/MWh, deficit_price: 180 EUR/MWh, surplus_price: 180 EUR/MWh}
    also:
      - {given: {system_imbalance: 0 MW}, expect: {single_price: 180 EUR/MWh}}
      - {given: {system_imbalance: 0.5 MW}, expect: {single_price: 40 EUR/MWh}}
      - {given: {system_imbalance: 150 MW}, expect: {single_price: 40 EUR/MWh}}

  - case: Alpha follows the mean size of this system imbalance and the one before
    working: >
      x = (500 + 400) / 2 = 450, so alpha = 200 / (1 + 1) = 100. With 270 before, x = 385 and
      alpha = 200 / (1 + e) = 53.788. With 150.5 now and 749.5 before, x = 450 again.
    on: 2023-05-22
    at: 10:00
    given:
      system_imbalance: 0 MW
      system_imbalance at 09:45: -400 MW
      system_imbalance at 10:00: -500 MW
      incremental_price: 180 EUR/MWh
      decremental_price: 40 EUR/MWh
    expect: {lasting_imbalance: 450 MW, alpha: 100 EUR/MWh, deficit_price: 280 EUR/MWh, surplus_price: 280 EUR/MWh}
    also:
      - {given: {system_imbalance at 10:00: 500 MW}, expect: {deficit_price: -60 EUR/MWh, surplus_price: -60 EUR/MWh}}
      - {given: {system_imbalance at 09:45: 270 MW}, expect: {alpha: 53.79 EUR/MWh}}
      - given: {system_imbalance at 09:45: 749.5 MW, system_imbalance at 10:00: 150.5 MW}
        expect: {alpha: 100 EUR/MWh}

  - case: Alpha fades as MIP rises from 200 to 400, or as MDP falls from 0 to −200
    working: Unfaded, alpha is 100. cp = (400 − 350) / 200 = 0.25, and (−50 + 200) / 200 = 0.75.
    on: 2023-01-01
    given: {system_imbalance: -450 MW, lasting_imbalance: 450 MW, incremental_price: 350 EUR/MWh}
    expect: {alpha: 25 EUR/MWh, single_price: 375 EUR/MWh}
    also:
      - {given: {incremental_price: 900 EUR/MWh}, expect: {alpha: 0 EUR/MWh}}
      - given: {system_imbalance: 450 MW, decremental_price: -50 EUR/MWh}
        expect: {alpha: 75 EUR/MWh, single_price: -125 EUR/MWh}
      - {given: {system_imbalance: 450 MW, decremental_price: -300 EUR/MWh}, expect: {alpha: 0 EUR/MWh}}
