cases:
  - case: A fee is rounded to the cent, half away from zero
    working: 0.5 × 40.01 = 20.005, which is 20.01. Half to even would give 20.00.
    on: 2013-06-03
    given: {zone: NORD, scheme: single, imbalance: 0.5 MWh, single_price: 40.01 EUR/MWh}
    expect: {imbalance_fee: 20.01 EUR}
    also:
      - {given: {imbalance: -0.5 MWh}, expect: {imbalance_fee: -20.01 EUR}}

  - case: The base price is rounded to three decimals, half away from zero
    working: (40.000 + 40.001) ÷ 2 = 40.0005.
    on: 2013-06-03
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh
        NORD,up,1,40.000
        NORD,up,1,40.001
    expect: {base_price: 40.001 EUR/MWh}

  - case: The uplift is rounded to five decimals, half away from zero
    working: 100,001 ÷ 200,000 = 0.500005.
    on: 2017-06-01
    given: {reference_fees: 100001 EUR, reference_withdrawal: 200000 MWh}
    expect: {imbalance_uplift: 0.50001 EUR/MWh}

  - case: A band is a share of the programme's size, and is not rounded
    working: 15% of 1.001 is 0.15015.
    on: 2016-10-03
    given: {scheme: mixed, programme: -1.001 MWh}
    expect: {band: 0.15015 MWh}
    also:
      - {given: {programme: 0 MWh}, expect: {band: 0 MWh}}

  - case: A pole's price is neither the lowest nor the highest of its macrozone
    on: 2018-06-04
    for: {zone: SUD}
    tables:
      day_ahead: |
        zone,price_eur_mwh
        CNOR,52
        CSUD,51
        SUD,48
        SICI,70
        SARD,51
        ROSN,10
        PRGP,90
    expect: {lowest_zonal_price: 48 EUR/MWh, highest_zonal_price: 70 EUR/MWh}

  - case: A fee that does not apply, or is not in force, is nothing
    on: 2013-06-03
    given: {kind: production}
    expect: {non_arbitrage_fee: 0 EUR, macrozonal_fee: 0 EUR}

  - case: The total adds the three rounded fees
    working: >
      Each of 1 × 100.004, 1 × (60.004 − 50) and 1 × (50 − 48.996) loses 0.004 in rounding:
      100.00 + 10.00 + 1.00. Rounding their sum, 111.012, would give a cent more.
    on: 2025-06-03
    given:
      zone: NORD
      kind: consumption
      imbalance: 1 MWh
      single_price: 100.004 EUR/MWh
      pun.price: 60.004 EUR/MWh
      zonal_price: 50 EUR/MWh
      macrozonal_price: 48.996 EUR/MWh
    expect: {total: 111.00 EUR}
