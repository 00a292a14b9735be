cases:
  - case: From July 2017 a unit that is not qualified has a macrozonal fee
    working: >
      The south's price is (4 × 50 × 1,000 + 64 × 3,000) ÷ 7,000 = 56, the pole aside.
      In Sicily, −2 × (64 − 56) = −16.
    on: 2017-07-01
    given: {zone: SICI, qualified: false, imbalance: -2 MWh}
    tables:
      day_ahead: |
        zone,price_eur_mwh,purchases_mw
        CNOR,50,1000
        CSUD,50,1000
        SUD,50,1000
        SARD,50,1000
        SICI,64,3000
        ROSN,10,1000
    expect: {macrozonal_price: 56 EUR/MWh, macrozonal_fee: -16 EUR}
    also:
      - {given: {qualified: true}, expect: {macrozonal_fee: 0 EUR}}
      - {on: 2017-06-30, expect: {macrozonal_price: unknown, macrozonal_fee: 0 EUR}}

  - case: A macrozone with one price has that price, unrounded, and needs no purchases
    on: 2017-07-01
    given: {zonal_price: 50.123456 EUR/MWh}
    expect: {macrozonal_price: 50.123456 EUR/MWh}

  - case: The mixed scheme ends in September 2017, and the other schemes stay
    on: 2017-09-01
    given: {kind: consumption, qualified: false}
    expect: {scheme: single}
    also:
      - {on: 2017-08-31, expect: {scheme: mixed}}
      - {given: {kind: production, qualified: true}, expect: {scheme: dual}}

  - case: From September 2017 the sign comes from the measured imbalances
    working: The system is 4 long. Until then, 10 of up energy makes it −10.
    on: 2017-09-01
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh
        NORD,up,10,80
      system_imbalances: |
        zone,imbalance_mwh
        NORD,4
    expect: {aggregate_imbalance: 4 MWh}
    also:
      - {on: 2017-08-31, expect: {aggregate_imbalance: -10 MWh}}
      - {scenario: {without: [800/2016]}, expect: {aggregate_imbalance: 4 MWh}}
