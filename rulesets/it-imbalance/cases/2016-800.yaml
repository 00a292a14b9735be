cases:
  - case: The band stays at 15% until August 2017, and 30% comes only as the mixed scheme ends
    on: [2017-01-01, 2017-05-01, 2017-08-31]
    given: {kind: consumption, qualified: false}
    expect: {standard_band: 15%, scheme: mixed}
    also:
      - {on: 2017-09-01, expect: {standard_band: 30%, scheme: single}}

  - case: Small renewable units stay as they were under 522/2014
    on: 2017-01-01
    given: {kind: production, qualified: false, source: solar, relevant: false, equalisation: false}
    expect: {scheme: single}
    also:
      - given: {equalisation: true, zone: NORD, single_price: 80 EUR/MWh}
        expect: {scheme: equalised, excess_price: 80 EUR/MWh}

  - case: The reference months of January are September, October and November
    working: The fees are 1 + 2 + 4 = 7 million, and the withdrawal 20 + 21 + 23 = 64 million; 7 ÷ 64 = 0.109375.
    on: 2017-01-01
    tables:
      system_months: |
        month,fees_eur,withdrawal_mwh
        2016-08,9000000,29000000
        2016-09,1000000,20000000
        2016-10,2000000,21000000
        2016-11,4000000,23000000
        2016-12,8000000,28000000
    expect: {reference_fees: 7000000 EUR, reference_withdrawal: 64000000 MWh, imbalance_uplift: 0.10938 EUR/MWh}
    also:
      - {on: 2016-12-31, expect: {reference_fees: unknown}}

  - case: Had the estimate of the sign been approved in time, consumers' band would have doubled in May
    on: 2017-05-01
    scenario: {assume: [sign_estimate_approved]}
    given: {kind: consumption, qualified: false}
    expect: {standard_band: 30%, scheme: mixed}
    also:
      - {on: 2017-04-30, expect: {standard_band: 15%}}

  - case: With that approval, programmable production would have become single in May
    on: 2017-05-01
    scenario: {assume: [sign_estimate_approved]}
    given: {kind: production, qualified: false, source: programmable}
    expect: {scheme: single, standard_band: 15%}
    also:
      - {on: 2017-04-30, expect: {scheme: mixed}}
      - {given: {qualified: true}, expect: {scheme: dual}}
      - {given: {source: wind, equalisation: true}, expect: {scheme: equalised}}

  - case: With that approval, the sign would have come from the measured imbalances in May
    working: The points add up to 7 − 3 = 4. The day before, 10 of up energy makes it −10.
    on: 2017-05-01
    scenario: {assume: [sign_estimate_approved]}
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh
        NORD,up,10,80
      system_imbalances: |
        zone,point,imbalance_mwh
        NORD,A,7
        NORD,B,-3
    expect: {aggregate_imbalance: 4 MWh}
    also:
      - {on: 2017-04-30, expect: {aggregate_imbalance: -10 MWh}}
