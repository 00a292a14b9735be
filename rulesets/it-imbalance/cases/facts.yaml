cases:
  - case: Six zones exist throughout
    on: [2010-01-01, 2026-01-01]
    expect:
      zone_exists[NORD]: true
      zone_exists[CNOR]: true
      zone_exists[CSUD]: true
      zone_exists[SUD]: true
      zone_exists[SICI]: true
      zone_exists[SARD]: true
      pole[NORD]: false

  - case: Monfalcone is a pole until 2011
    on: [2010-01-01, 2011-12-31]
    for: {zone: MFTV}
    expect: {zone_exists: true, pole: true}
    also:
      - {on: 2012-01-01, expect: {zone_exists: false}}

  - case: Brindisi, Foggia and Priolo are poles until 2018
    on: [2010-01-01, 2018-12-31]
    expect:
      zone_exists[BRNN]: true
      zone_exists[FOGN]: true
      zone_exists[PRGP]: true
      pole[BRNN]: true
      pole[FOGN]: true
      pole[PRGP]: true
    also:
      - {on: 2019-01-01, for: {zone: BRNN}, expect: {zone_exists: false}}

  - case: Calabria takes the place of the Rossano pole in 2021
    on: [2010-01-01, 2020-12-31]
    expect:
      zone_exists[ROSN]: true
      pole[ROSN]: true
      zone_exists[CALA]: false
    also:
      - on: 2021-01-01
        expect:
          zone_exists[ROSN]: false
          zone_exists[CALA]: true

  - case: Which zones exist follows the delivery day, whatever rules are applied
    on: 2025-06-03
    scenario: {rules_of: 2016-08-01}
    for: {zone: CALA}
    expect: {zone_exists: true}

  - case: The zonal price of an hour is the mean of its quarters
    working: (100 + 101 + 102 + 104) ÷ 4 = 101.75.
    on: 2025-10-01
    minutes: 60
    tables:
      day_ahead: |
        zone,start,minutes,price_eur_mwh
        NORD,2025-10-01T00:00+02:00,15,100
        NORD,2025-10-01T00:15+02:00,15,101
        NORD,2025-10-01T00:30+02:00,15,102
        NORD,2025-10-01T00:45+02:00,15,104
    expect: {zonal_price: 101.75 EUR/MWh}

  - case: Only a consumption unit's metered energy counts toward the test of its sign
    on: 2025-06-03
    given: {kind: consumption, metered: 3 MWh}
    expect: {consumption_is_negative: 3 MWh}
    also:
      - {given: {kind: production}, expect: {consumption_is_negative: none}}

  - case: An energy is implausible beyond a hundredfold of the programme, or beyond 10 GW
    working: 10 GW for a quarter of an hour is 2,500 MWh.
    on: 2025-06-03
    given: {programme: -1 MWh, metered: -100 MWh}
    expect: {plausible_energy: -1}
    also:
      - {given: {metered: -100.001 MWh}, expect: {plausible_energy: 1}}
      - {given: {programme: -100 MWh, metered: -1 MWh}, expect: {plausible_energy: -1}}
      - {given: {programme: -100.001 MWh, metered: -1 MWh}, expect: {plausible_energy: 1}}
      - {given: {programme: 2500 MWh, metered: 2500 MWh}, expect: {plausible_energy: -1}}
      - {given: {programme: 2500 MWh, metered: 2500.001 MWh}, expect: {plausible_energy: 1}}
      - {given: {programme: 0 MWh}, expect: {plausible_energy: none}}
      - {given: {metered: 0 MWh}, expect: {plausible_energy: none}}

  - case: From October 2025 both day-ahead prices must be by the quarter-hour
    on: 2025-10-01
    tables:
      day_ahead: "zone,price_eur_mwh\nNORD,100"
      pun: "price_eur_mwh\n100"
    expect: {quarter_hour_prices: met}
    also:
      - {tables: {day_ahead: "zone,minutes,price_eur_mwh\nNORD,60,100"}, expect: {quarter_hour_prices: breached}}
      - {tables: {pun: "minutes,price_eur_mwh\n60,100"}, expect: {quarter_hour_prices: breached}}
      - {on: 2025-09-30, expect: {quarter_hour_prices: none}}
