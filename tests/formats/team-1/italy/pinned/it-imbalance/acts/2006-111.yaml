act: 111/06
title: Conditions for the dispatching service
adopted: 2006-06-09
source: Oggioni and Lanfranconi (DIW, 2015)
provisions:
  - rule: imbalance
    title: Energy delivered beyond the binding programme
    per: [unit, period]
    unit: MWh
    evidence: reported
    value: metered - programme

  - rule: settlement_period
    title: The length of the periods in which a unit is settled
    per: [unit]
    unit: min
    evidence: reported
    value: if qualified then 15 min else 60 min

  - rule: renewable
    title: A production unit, not qualified, whose source cannot be programmed
    per: [unit]
    cite: 111/06 art. 40
    evidence: reported
    value: kind = production and not qualified and source != programmable

  # The sign of the macrozone

  - rule: macrozone
    title: The group of zones that shares one sign
    per: [zone, period]
    choices: [NORD, SUD, SICI, SARD]
    cite: 111/06 art. 39.2
    evidence: reported
    source: Delibera 800/2016, recitals
    when: not pole
    cases:
      - {when: zone = NORD, then: NORD}
      - {when: zone = SICI, then: SICI}
      - {when: zone = SARD, then: SARD}
      - otherwise: SUD

  - rule: macrozone
    cite: 111/06 art. 39.2
    evidence: assumed
    source: each pole is put with the zone that it is connected to
    when: pole
    cases:
      - {when: zone = MFTV, then: NORD}
      - {when: zone = PRGP, then: SICI}
      - otherwise: SUD

  - rule: counts_in_aggregate
    title: The offer counts toward the aggregate imbalance
    per: [balancing]
    cite: 111/06 art. 39.1
    evidence: assumed
    source: a thesis at 123dok.org reports that both phases count; that every service does is our reading
    value: true

  - rule: aggregate_imbalance
    title: The imbalance of the whole macrozone
    per: [macrozone, period]
    unit: MWh
    cite: 111/06 art. 39.1
    evidence: reported
    value: sum(if direction = down then energy else -energy for balancing where counts_in_aggregate)

  - rule: sign
    title: The sign of the aggregate imbalance
    per: [macrozone, period]
    choices: [positive, negative, zero]
    evidence: reported
    cases:
      - {when: aggregate_imbalance > 0 MWh, then: positive}
      - {when: aggregate_imbalance < 0 MWh, then: negative}
      - otherwise: zero

  # Prices

  - rule: service_counts
    title: The offer's service counts toward prices
    per: [balancing]
    cite: 111/06 art. 40.3
    evidence: assumed
    source: leaving out secondary reserve is reported as new in July 2012, so it is taken to have counted before
    value: true

  - rule: service_counts
    cite: 111/06 art. 40.3
    evidence: assumed
    source: >-
      333/2016 has this until September 2014; no source covers the years after, except that 523/2021 ends it
    from: 2012-07-01
    value: service = manual

  - rule: counts
    title: The offer was accepted in real time, in the direction that the sign calls for
    per: [balancing]
    cite: 111/06 art. 40.3
    evidence: reported
    value: >
      phase = real_time and service_counts and energy > 0 MWh
      and (sign = positive and direction = down or sign = negative and direction = up)

  - rule: base_price
    title: Mean price of the balancing energy that the sign calls for
    per: [macrozone, period]
    unit: EUR/MWh
    optional: true
    cite: 111/06 art. 40.3
    evidence: reported
    cases:
      - {when: sign = zero, then: none}
      - otherwise: rounded_price(mean(price weighted by energy for balancing where counts))

  - rule: marginal_price
    title: Price of the last balancing offer that the sign calls for
    per: [macrozone, period]
    unit: EUR/MWh
    optional: true
    cite: 111/06 art. 40
    evidence: reported
    cases:
      - when: sign = positive
        then: min(marginal_price for balancing where counts)
      - when: sign = negative
        then: max(marginal_price for balancing where counts)
      - otherwise: none

  - rule: single_price
    title: The price of an imbalance in either direction
    per: [zone, period]
    unit: EUR/MWh
    cite: 111/06 art. 40.3
    evidence: reported
    when: sign != zero and base_price is not none
    cases:
      - when: sign = positive
        then: min(zonal_price, base_price)
      - otherwise: max(zonal_price, base_price)

  - rule: single_price
    cite: 111/06 art. 40.3
    evidence: assumed
    source: the sources do not say what happens when nothing was activated
    when: sign = zero or base_price is none
    value: zonal_price

  - rule: with_the_sign
    title: The unit's imbalance has the macrozone's sign
    per: [unit, period]
    cite: 111/06 art. 40
    evidence: reported
    value: imbalance > 0 MWh and sign = positive or imbalance < 0 MWh and sign = negative

  - rule: dual_price
    title: The price of an imbalance under the dual scheme
    per: [unit, period]
    unit: EUR/MWh
    cite: 111/06 art. 40
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), tables 6 and 7
    when: scheme = dual
    cases:
      - when: not with_the_sign or marginal_price is none
        then: zonal_price
      - when: sign = positive
        then: min(zonal_price, marginal_price)
      - otherwise: max(zonal_price, marginal_price)

  # Fees

  - rule: scheme
    title: How the unit's imbalances are priced
    per: [unit]
    choices: [dual, single, zonal]
    cite: 111/06 art. 40
    evidence: reported
    when: not renewable
    value: if qualified then dual else single

  - rule: scheme
    cite: 111/06 art. 40
    evidence: assumed
    source: renewable units are taken to have borne no imbalance cost before 522/2014
    when: renewable
    value: zonal

  - rule: imbalance_fee
    title: What Terna pays for the imbalance
    per: [unit, period]
    unit: EUR
    cite: 111/06 art. 40
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), tables 6 and 7
    cases:
      - {when: scheme = single, then: rounded_fee(imbalance * single_price)}
      - {when: scheme = dual, then: rounded_fee(imbalance * dual_price)}
      - {when: scheme = zonal, then: rounded_fee(imbalance * zonal_price)}

  - rule: non_arbitrage_fee
    cite: 111/06 art. 41
    evidence: assumed
    source: Delibera 800/2016 reports the fee; the article and the formula are our reading
    when: kind = consumption
    value: rounded_fee(imbalance * (pun.price - zonal_price))

  - rule: imbalance_uplift
    title: The net cost of imbalances, spread over all withdrawal
    per: [month]
    unit: EUR/MWh
    cite: 111/06 art. 44.1(a)
    evidence: assumed
    source: Delibera 800/2016 reports the balance; the divisor is our reading
    note: The rulebook knows the reference months only from 2017. This is each month's own rate.
    from: 2017-01-01
    value: rounded_rate(reference_fees / reference_withdrawal)

  - rule: invoiced_uplift
    title: The rate that is invoiced, which is fixed for a quarter
    unless_taken: true
    per: [month]
    unit: EUR/MWh
    evidence: assumed
    source: >-
      staffettaonline.com and serviziperutenze.it report a quarterly rate; that it is the first month's is
      our reading
    from: 2017-01-01
    cases:
      - when: month(day) in [1, 4, 7, 10]
        then: imbalance_uplift
      - when: month(day) in [2, 5, 8, 11]
        then: imbalance_uplift[1 month earlier]
      - otherwise: imbalance_uplift[2 months earlier]
