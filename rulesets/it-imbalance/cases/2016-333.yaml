cases:
  - case: From July 2012 to September 2014 secondary reserve sets no price, with this act or without it
    working: >
      Only the manual offer counts, so both prices are 100. Under the rules of June 2012 both offers count:
      (30 × 100 + 10 × 140) ÷ 40 = 110, and the higher price is 140.
    on: [2012-07-01, 2014-09-30]
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,service
        NORD,up,30,100,manual
        NORD,up,10,140,secondary
    expect: {base_price: 100 EUR/MWh, marginal_price: 100 EUR/MWh}
    also:
      - {scenario: {without: [333/2016]}, expect: {base_price: 100 EUR/MWh, marginal_price: 100 EUR/MWh}}
      - {scenario: {rules_of: 2012-06-30}, expect: {base_price: 110 EUR/MWh, marginal_price: 140 EUR/MWh}}

  - case: By itself, the act speaks for those days and for no others
    on: [2012-07-01, 2014-09-30]
    minutes: 60
    scenario: {without: [111/06]}
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,service
        NORD,up,10,140,secondary
    for: {row: 1}
    expect: {service_counts: false}
    also:
      - {on: [2012-06-30, 2014-10-01], expect: {service_counts: unknown}}

  - case: The further exclusions from June 2013 are not known, so every offer still counts toward the sign
    working: 5 + 2 − 8 = −1.
    on: [2013-05-31, 2013-06-01, 2014-09-30, 2014-10-01]
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,phase,service
        NORD,down,5,10,scheduling,manual
        NORD,down,2,20,real_time,secondary
        NORD,up,8,90,real_time,manual
    expect: {aggregate_imbalance: -1 MWh, sign: negative}

equivalent:
  - act: 333/2016
    rule: counts_in_aggregate
    was: from 2013-06-01
    becomes: from 2013-05-31
    reason: The provision changes no value. Its dates only say when a run warns.

  - act: 333/2016
    rule: counts_in_aggregate
    was: from 2013-06-01
    becomes: from 2013-06-02
    reason: The provision changes no value. Its dates only say when a run warns.

  - act: 333/2016
    rule: counts_in_aggregate
    was: until 2014-09-30
    becomes: until 2014-09-29
    reason: The provision changes no value. Its dates only say when a run warns.

  - act: 333/2016
    rule: counts_in_aggregate
    was: until 2014-09-30
    becomes: until 2014-10-01
    reason: The provision changes no value. Its dates only say when a run warns.
