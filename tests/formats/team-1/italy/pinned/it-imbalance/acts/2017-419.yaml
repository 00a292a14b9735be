act: 419/2017
title: The measured sign, the return to a single price, and the macrozonal fee
adopted: 2017-06-08
source: assoidroelettrica.it and nextville.it
records:
  - event: sign_estimate_approved
    on: 2017-09-01
    evidence: reported
    note: That the 15% band ran until 2017-08-31, and the 30% band priced nothing, is assumed from this date.
provisions:
  - rule: macrozonal_price
    title: The macrozone's day-ahead price
    per: [macrozone, period]
    unit: EUR/MWh
    cite: 111/06 art. 41bis
    evidence: assumed
    source: the formula and the weights are our reading
    from: 2017-07-01
    cases:
      - when: lowest_zonal_price = highest_zonal_price
        then: lowest_zonal_price
      - otherwise: rounded_rate(required(mean(zonal_price weighted by purchases for zone where not pole)))

  - rule: macrozonal_fee
    cite: 111/06 art. 41bis
    evidence: assumed
    note: The fee, and who pays it, are reported. Its formula is our reading.
    from: 2017-07-01
    when: not qualified
    value: rounded_fee(imbalance * (zonal_price - macrozonal_price))

  - rule: scheme
    evidence: reported
    from: 2017-09-01
    when: earlier = mixed
    value: single

  - rule: aggregate_imbalance
    cite: 111/06 art. 72.8
    evidence: assumed
    source: assoidroelettrica.it and nextville.it report Terna's method; that it equals this sum is our reading
    note: >-
      Terna publishes the figure on the next day, and never corrects it. Its formula was not read, so prefer
      the published value.
    from: 2017-09-01
    value: sum(imbalance for system_imbalances)
