cases:
  - case: A consumer who takes more than programmed is short
    working: −12 − (−10) = −2.
    on: 2013-06-03
    given: {programme: -10 MWh, metered: -12 MWh}
    expect: {imbalance: -2 MWh}

  - case: Qualified units are dual and settled by the quarter-hour; the others, by the hour
    on: 2013-06-03
    given: {kind: production, qualified: true, source: wind}
    expect: {renewable: false, scheme: dual, settlement_period: 15 min}
    also:
      - given: {qualified: false}
        expect: {renewable: true, scheme: zonal, settlement_period: 60 min}
      - given: {qualified: false, source: programmable}
        expect: {renewable: false, scheme: single}
      - given: {qualified: false, kind: consumption}
        expect: {renewable: false, scheme: single}

  - case: There are four macrozones, and each pole goes with its neighbour
    on: 2011-06-03
    expect:
      macrozone[NORD]: NORD
      macrozone[MFTV]: NORD
      macrozone[SICI]: SICI
      macrozone[PRGP]: SICI
      macrozone[SARD]: SARD
      macrozone[CNOR]: SUD
      macrozone[ROSN]: SUD

  - case: A long macrozone is priced by its manual, real-time down offers
    working: >
      Every row counts toward the aggregate: 30 + 10 + 5 + 5 − 8 = 42. Only the first two count toward
      prices: (30 × 20 + 10 × 40) ÷ 40 = 25, and the lower of their marginal prices is 15.
      The single price is the lower of 25 and the zonal 50.
    on: 2013-06-03
    given: {zonal_price: 50 EUR/MWh}
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,marginal_price_eur_mwh,phase,service
        NORD,down,30,20,15,real_time,manual
        NORD,down,10,40,40,real_time,manual
        NORD,down,5,1,1,scheduling,manual
        NORD,down,5,2,2,real_time,secondary
        NORD,down,0,3,3,real_time,manual
        NORD,up,8,90,90,real_time,manual
    expect:
      aggregate_imbalance: 42 MWh
      sign: positive
      base_price: 25 EUR/MWh
      marginal_price: 15 EUR/MWh
      single_price: 25 EUR/MWh

  - case: Secondary reserve counts toward prices until June 2012
    working: >
      With it, the mean is (20 × 30 + 5 × 10) ÷ 25 = 26 and the lowest price is 10. Without it, both are 30.
      It always counts toward the aggregate: 20 + 5 = 25.
    on: [2010-01-01, 2012-06-30]
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,service
        NORD,down,20,30,manual
        NORD,down,5,10,secondary
    expect: {aggregate_imbalance: 25 MWh, base_price: 26 EUR/MWh, marginal_price: 10 EUR/MWh}
    also:
      - on: [2012-07-01, 2014-10-01]
        scenario: {without: [333/2016]}
        expect: {aggregate_imbalance: 25 MWh, base_price: 30 EUR/MWh, marginal_price: 30 EUR/MWh}

  - case: A short macrozone is priced by its up offers, however small
    working: >
      0.1 − 0.2 − 0.1 = −0.2. The mean is (0.2 × 80 + 0.1 × 120) ÷ 0.3 = 93.333…, which is above the zonal 50.
    on: 2013-06-03
    given: {zonal_price: 50 EUR/MWh}
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh
        NORD,down,0.1,10
        NORD,up,0.2,80
        NORD,up,0.1,120
    expect:
      aggregate_imbalance: -0.2 MWh
      sign: negative
      base_price: 93.333 EUR/MWh
      marginal_price: 120 EUR/MWh
      single_price: 93.333 EUR/MWh

  - case: The least surplus makes the sign positive
    on: 2013-06-03
    given: {aggregate_imbalance: 0.001 MWh}
    expect: {sign: positive}

  - case: When up and down cancel there is no sign, and the zonal price applies
    on: 2013-06-03
    given: {zonal_price: 50 EUR/MWh}
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh
        NORD,down,5,10
        NORD,up,5,80
    expect: {sign: zero, base_price: none, marginal_price: none, single_price: 50 EUR/MWh}

  - case: The single price is never better for the unit that errs with the system than the zonal price
    on: 2013-06-03
    given: {zonal_price: 50 EUR/MWh, sign: positive, base_price: 60 EUR/MWh}
    expect: {single_price: 50 EUR/MWh}
    also:
      - {given: {sign: negative, base_price: 40 EUR/MWh}, expect: {single_price: 50 EUR/MWh}}
      - {given: {base_price: none}, expect: {single_price: 50 EUR/MWh}}
      - {given: {sign: zero}, expect: {single_price: 50 EUR/MWh}}

  - case: The dual scheme charges the marginal price only to a unit that errs with the system
    working: >
      Long with the system: 0.5 × min(50, 15) = 7.50. Short with it: −0.5 × max(50, 120) = −60.
      Otherwise the zonal price: ±0.5 × 50 = ±25.
    on: 2013-06-03
    given:
      zone: NORD
      scheme: dual
      zonal_price: 50 EUR/MWh
      sign: positive
      marginal_price: 15 EUR/MWh
      imbalance: 0.5 MWh
    expect: {with_the_sign: true, dual_price: 15 EUR/MWh, imbalance_fee: 7.50 EUR}
    also:
      - {given: {imbalance: -0.5 MWh}, expect: {imbalance_fee: -25 EUR}}
      - {given: {marginal_price: none}, expect: {imbalance_fee: 25 EUR}}
      - {given: {sign: negative, marginal_price: 120 EUR/MWh}, expect: {imbalance_fee: 25 EUR}}
      - given: {sign: negative, marginal_price: 120 EUR/MWh, imbalance: -0.5 MWh}
        expect: {imbalance_fee: -60 EUR}
      - {given: {imbalance: 0 MWh}, expect: {with_the_sign: false}}
      - {given: {imbalance: 0 MWh, sign: negative}, expect: {with_the_sign: false}}

  - case: The single scheme pays the single price, and the zonal scheme the zonal price
    working: 2 × 25 = 50, and 2 × 60 = 120.
    on: 2013-06-03
    given: {zone: NORD, scheme: single, imbalance: 2 MWh, single_price: 25 EUR/MWh, zonal_price: 60 EUR/MWh}
    expect: {imbalance_fee: 50 EUR}
    also:
      - {given: {scheme: zonal}, expect: {imbalance_fee: 120 EUR}}

  - case: A consumer's imbalance is brought from the zonal price to the PUN
    working: −2 × (55 − 50) = −10.
    on: 2013-06-03
    given: {zone: NORD, kind: consumption, imbalance: -2 MWh, pun.price: 55 EUR/MWh, zonal_price: 50 EUR/MWh}
    expect: {non_arbitrage_fee: -10 EUR}

  - case: The uplift spreads the fees over all withdrawal, from 2017
    working: 30,000,000 ÷ 70,000,000 = 0.428571…
    on: 2017-01-01
    given: {reference_fees: 30000000 EUR, reference_withdrawal: 70000000 MWh}
    expect: {imbalance_uplift: 0.42857 EUR/MWh}
    also:
      - {on: 2016-12-31, expect: {imbalance_uplift: unknown}}

  - case: The rate of a quarter's first month is invoiced throughout the quarter
    working: >
      April rests on December to February: (1 + 2 + 3) million ÷ 60 million = 0.1. May's own rate is
      (2 + 3 + 7) ÷ 60 = 0.2, and June's is (3 + 7 + 8) ÷ 60 = 0.3. July starts afresh: (7 + 8 + 9) ÷ 60 = 0.4.
    on: 2018-04-01
    tables:
      system_months: |
        month,fees_eur,withdrawal_mwh
        2017-12,1000000,20000000
        2018-01,2000000,20000000
        2018-02,3000000,20000000
        2018-03,7000000,20000000
        2018-04,8000000,20000000
        2018-05,9000000,20000000
    expect: {imbalance_uplift: 0.1 EUR/MWh, invoiced_uplift: 0.1 EUR/MWh}
    also:
      - {on: 2018-05-01, expect: {imbalance_uplift: 0.2 EUR/MWh, invoiced_uplift: 0.1 EUR/MWh}}
      - {on: 2018-06-01, expect: {imbalance_uplift: 0.3 EUR/MWh, invoiced_uplift: 0.1 EUR/MWh}}
      - {on: 2018-07-01, expect: {imbalance_uplift: 0.4 EUR/MWh, invoiced_uplift: 0.4 EUR/MWh}}

  - case: The invoiced rate begins with the uplift, in 2017
    on: 2017-01-01
    given: {imbalance_uplift: 0.5 EUR/MWh}
    expect: {invoiced_uplift: 0.5 EUR/MWh}
    also:
      - {on: 2016-10-01, expect: {invoiced_uplift: unknown}}
      - {on: 2016-12-31, expect: {invoiced_uplift: unknown}}
