cases:
  - case: From April 2022 every unit is single, and has a macrozonal fee
    working: 2 × (64 − 56) = 16.
    on: 2022-04-01
    given:
      zone: SICI
      kind: production
      qualified: true
      imbalance: 2 MWh
      zonal_price: 64 EUR/MWh
      macrozonal_price: 56 EUR/MWh
    expect: {scheme: single, macrozonal_fee: 16 EUR}
    also:
      - {on: 2022-03-31, expect: {scheme: dual, macrozonal_fee: 0 EUR}}
      - {given: {qualified: false, source: wind, equalisation: true}, expect: {scheme: single}}

  - case: The macrozonal price stands without 419/2017
    working: (5 × 50 × 1,000 + 64 × 1,000) ÷ 6,000 = 52.333…
    on: 2022-04-01
    scenario: {without: [419/2017]}
    for: {zone: SUD}
    given:
      purchases: 1000 MW
      zonal_price: 50 EUR/MWh
      zonal_price[SICI]: 64 EUR/MWh
    expect: {macrozonal_price: 52.33333 EUR/MWh}
    also:
      - {for: {zone: NORD}, expect: {macrozonal_price: 50 EUR/MWh}}

  - case: Secondary reserve counts toward the base price
    working: (30 × 100 + 10 × 140) ÷ 40 = 110, which is above the zonal 90, so there is no incentive.
    on: 2022-04-01
    given: {sign: negative, zonal_price: 90 EUR/MWh}
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,service
        NORD,up,30,100,manual
        NORD,up,10,140,secondary
    expect: {base_price: 110 EUR/MWh, incentive: 0 EUR/MWh, single_price: 110 EUR/MWh}
    also:
      - {on: 2022-03-31, expect: {base_price: 100 EUR/MWh}}

  - case: With no sign, or nothing activated, the base price is the value of avoided activations
    working: The plain mean of the six southern zones is (5 × 100 + 110) ÷ 6 = 101.666…
    on: 2022-04-01
    for: {zone: SUD}
    given:
      sign: zero
      avoided_activations.price: 100 EUR/MWh
      avoided_activations.price[SICI]: 110 EUR/MWh
    expect: {base_price: 101.667 EUR/MWh, incentive: 0 EUR/MWh, imbalance_price: 101.667 EUR/MWh}
    also:
      - for: {zone: NORD}
        given: {sign: positive}
        tables:
          balancing: |
            zone,direction,energy_mwh,price_eur_mwh
            NORD,up,5,150
        expect: {base_price: 100 EUR/MWh}

  - case: The incentive brings the price to the side of every zonal price that the sign requires
    working: >
      The south's zonal prices run from 90 to 120. Long: 100 + (90 − 100) = 90, while 80 stays 80.
      Short: 100 + (120 − 100) = 120.
    on: 2022-04-01
    for: {zone: SUD}
    given:
      sign: positive
      base_price: 100 EUR/MWh
      zonal_price: 90 EUR/MWh
      zonal_price[SICI]: 120 EUR/MWh
    expect: {incentive: -10 EUR/MWh, single_price: 90 EUR/MWh}
    also:
      - {given: {base_price: 80 EUR/MWh}, expect: {incentive: 0 EUR/MWh, single_price: 80 EUR/MWh}}
      - {given: {sign: negative}, expect: {incentive: 20 EUR/MWh, single_price: 120 EUR/MWh}}

  - case: Terna's own incentive for the north, on 5 August 2025 at 06:45
    working: Terna published a base price of 110.127 and an incentive of −0.887. GME's price was 109.24.
    on: 2025-08-05
    at: 06:45
    given: {sign: positive, base_price: 110.127 EUR/MWh, zonal_price: 109.24 EUR/MWh}
    expect: {incentive: -0.887 EUR/MWh, imbalance_price: 109.24 EUR/MWh}
