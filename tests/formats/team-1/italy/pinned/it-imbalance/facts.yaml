act: facts
title: What is so, whichever law is applied
provisions:
  - rule: zone_exists
    title: The zone is part of the market
    per: [zone]
    fact: true
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015)
    value: zone in [NORD, CNOR, CSUD, SUD, SICI, SARD]

  - rule: zone_exists
    evidence: reported
    source: GME's price files
    from: 2010-01-01
    until: 2011-12-31
    when: zone = MFTV
    value: true

  - rule: zone_exists
    evidence: reported
    source: GME's price files
    from: 2010-01-01
    until: 2018-12-31
    when: zone in [BRNN, FOGN, PRGP]
    value: true

  - rule: zone_exists
    evidence: reported
    source: GME's price files
    from: 2010-01-01
    until: 2020-12-31
    when: zone = ROSN
    value: true

  - rule: zone_exists
    evidence: reported
    source: GME's price files
    from: 2021-01-01
    when: zone = CALA
    value: true

  - rule: pole
    title: The zone is a production pole, with no withdrawal
    per: [zone]
    fact: true
    evidence: reported
    source: GME's price files
    value: zone in [ROSN, BRNN, FOGN, PRGP, MFTV]

  - rule: zonal_price
    title: The zone's day-ahead price
    per: [zone, period]
    unit: EUR/MWh
    fact: true
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015)
    value: day_ahead.price

  - requirement: consumption_is_negative
    title: A consumption unit's metered energy must not add up to more than zero
    hint: withdrawal is negative, so change the sign of this unit's programme and metered energy
    per: [unit, period]
    on_breach: stop
    fact: true
    evidence: assumed
    source: the sign convention of the input tables
    when: kind = consumption
    total_not_positive: metered

  - requirement: plausible_energy
    title: In most periods a unit's energy should be within 10 GW, and within a hundredfold of its programme
    hint: check that both columns are in MWh; a mapping (--map) can convert kWh
    note: A period counts 1 if it is implausible, and -1 if not. One with no programme or no energy is left out.
    per: [unit, period]
    on_breach: warn
    fact: true
    evidence: assumed
    source: a test for kWh given as MWh
    when: programme != 0 and metered != 0
    total_not_positive: >-
      if abs(metered) > min(100 * abs(programme), 10000 MW * period_length) or abs(programme) > 100 * abs(metered)
      then 1 else -1

  - requirement: quarter_hour_prices
    title: The day-ahead market has quarter-hour prices on these days, and hourly prices are only their means
    hint: give GME's quarter-hour zonal prices and PUN Index
    per: [zone, period]
    on_breach: warn
    fact: true
    evidence: reported
    source: GME's price files
    from: 2025-10-01
    holds: day_ahead.minutes <= period_length and pun.minutes <= period_length
