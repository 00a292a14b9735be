cases:
  - case: From August 2016 a unit that is neither qualified nor renewable is mixed
    on: 2016-08-01
    given: {kind: consumption, qualified: false}
    expect: {scheme: mixed, standard_band: 15%}
    also:
      - {on: 2016-07-31, expect: {scheme: single}}
      - {given: {kind: production, qualified: true}, expect: {scheme: dual}}
      - given: {kind: production, source: solar, relevant: false, equalisation: false}
        expect: {scheme: single}

  - case: Beyond its band, a mixed unit gains nothing by helping the system
    working: >
      It is 20 long in a short macrozone, and its band is 15% of 100. So 15 × 80 + 5 × 50 = 1,450.
    on: 2016-10-03
    given:
      zone: NORD
      kind: consumption
      qualified: false
      programme: -100 MWh
      metered: -80 MWh
      sign: negative
      zonal_price: 50 EUR/MWh
      single_price: 80 EUR/MWh
    expect: {band: 15 MWh, in_band: 15 MWh, excess: 5 MWh, imbalance_fee: 1450 EUR}
    also:
      - working: 20 short with the system is all at the single price, so −20 × 80 = −1,600.
        given: {metered: -120 MWh}
        expect: {in_band: -15 MWh, excess: -5 MWh, imbalance_fee: -1600 EUR}
      - {scenario: {without: [522/2014]}, expect: {imbalance_fee: 1450 EUR}}

  - case: The band would have halved in 2017, as the law stood before 800/2016
    on: 2017-01-01
    scenario: {known_on: 2016-12-27}
    expect: {standard_band: 7.5%}
    also:
      - {on: 2016-12-31, expect: {standard_band: 15%}}

  - case: Small renewable units on the single price would have become mixed
    on: 2017-01-01
    scenario: {known_on: 2016-12-27}
    given: {kind: production, qualified: false, source: solar, relevant: false, equalisation: false}
    expect: {scheme: mixed}
    also:
      - {on: 2016-12-31, expect: {scheme: single}}
      - {given: {relevant: true}, expect: {scheme: single}}
      - {given: {equalisation: true}, expect: {scheme: equalised}}
      - {given: {qualified: true}, expect: {scheme: dual}}

  - case: Small equalised units would have paid the dual average price on their excess
    working: The unit is long in a short macrozone, so that price is the zonal 50, not the single 80.
    on: 2017-01-01
    scenario: {known_on: 2016-12-27}
    given:
      zone: NORD
      scheme: equalised
      relevant: false
      imbalance: 2 MWh
      sign: negative
      zonal_price: 50 EUR/MWh
      single_price: 80 EUR/MWh
    expect: {excess_price: 50 EUR/MWh}
    also:
      - {on: 2016-12-31, expect: {excess_price: 80 EUR/MWh}}
      - {given: {relevant: true}, expect: {excess_price: 80 EUR/MWh}}
