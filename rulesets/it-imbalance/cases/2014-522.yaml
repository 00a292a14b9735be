cases:
  - case: From 2015 a renewable unit is equalised, unless it opted out
    on: 2015-01-01
    given: {kind: production, qualified: false, source: wind, equalisation: true}
    expect: {scheme: equalised}
    also:
      - {given: {equalisation: false}, expect: {scheme: single}}
      - {on: 2014-12-31, expect: {scheme: zonal}}

  - case: A relevant unit's band depends on its source
    on: 2015-06-03
    given: {relevant: true, source: wind}
    expect: {renewable_band: 49%}
    also:
      - {given: {source: solar}, expect: {renewable_band: 31%}}
      - {given: {source: run_of_river}, expect: {renewable_band: 8%}}
      - {given: {source: other_renewable}, expect: {renewable_band: 1.5%}}
      - {given: {relevant: false}, expect: {renewable_band: 8%}}

  - case: A wind farm pays the single price only beyond its band
    working: >
      It is 6 short, and its band is 49% of 10 = 4.9. So −4.9 × 50 + 4.9 × −2 − 1.1 × 80 = −342.80.
    on: 2015-06-03
    given:
      zone: SUD
      scheme: equalised
      relevant: true
      source: wind
      programme: 10 MWh
      metered: 4 MWh
      zonal_price: 50 EUR/MWh
      single_price: 80 EUR/MWh
      component: -2 EUR/MWh
    expect: {band: 4.9 MWh, in_band: -4.9 MWh, excess: -1.1 MWh, imbalance_fee: -342.80 EUR}
    also:
      - working: 1 long is within the band, so 1 × 50 + 1 × −2 = 48.
        given: {metered: 11 MWh}
        expect: {excess: 0 MWh, imbalance_fee: 48 EUR}
