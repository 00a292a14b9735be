act: Italy North methodology
title: Market-based allocation of cross-zonal capacity (a draft)
adopted: 2017-11-23
note: >
  The draft has no date, and nothing here says that it was approved. It is filed under the date of the
  guideline that calls for it, Regulation (EU) 2017/2195.
source: the draft methodology of the Italy North region under EBGL art. 41
provisions:
  - rule: market_time_unit
    title: Capacity is valued and allocated for each period of the day-ahead market
    unit: min
    cite: arts. 8.1 and 9.1(b)
    evidence: text
    value: 60 min

  - rule: market_time_unit
    cite: arts. 8.1 and 9.1(b)
    evidence: reported
    source: GME's price files
    from: 2025-10-01
    value: 15 min

  # The cap

  - rule: cap_share
    title: The share of a border's capacity that may go to reserves
    per: [border]
    unit: "%"
    cite: art. 7.1
    evidence: text
    value: 10%

  - rule: reference_capacity
    title: Last year's available capacity, plus the installed capacity of links that it did not count
    per: [border]
    unit: MW
    cite: arts. 7.1 and 7.2
    evidence: text
    value: capacities.available[12 months earlier] + new_capacity

  - rule: short_notice
    title: The reserve is contracted no more than two days ahead
    per: [border]
    cite: arts. 7.3 and 7.4
    evidence: text
    value: days_ahead <= 2

  - rule: general_cap
    title: The most that may go to reserves, before any additional limit
    per: [border]
    unit: MW
    cite: art. 7.1
    evidence: text
    value: cap_share * reference_capacity

  - rule: cap
    title: The most that may go to all reserves together, in one direction
    per: [border]
    unit: MW
    cite: arts. 7.5 and 7.6
    evidence: text
    value: if additional_limit is given then min(excepted_cap, additional_limit) else excepted_cap

  - rule: excepted_cap
    title: The cap after its exceptions
    per: [border]
    unit: MW
    cite: arts. 7.3 and 7.4
    evidence: assumed
    note: >
      The draft says that the cap may not apply, and not what then does. It is lifted only where the data say
      so, and the whole capacity takes its place. A regulators' limit comes first.
    cases:
      - when: short_notice and regulators_limit is given
        then: regulators_limit
      - when: cap_waived and (short_notice or direct_current)
        then: reference_capacity
      - otherwise: general_cap

  - requirement: exception_is_allowed
    title: An exception to the cap was given for a border that cannot have it, so it has no effect
    hint: a waiver needs a direct-current link or two days' notice at most; a regulators' limit needs the latter
    per: [border]
    on_breach: warn
    cite: arts. 7.3 and 7.4
    evidence: text
    when: not short_notice
    holds: regulators_limit is not given and (direct_current or not cap_waived)

  # The forecast

  - rule: reference_lag
    title: How many days back the zone's reference day lies
    per: [zone]
    cite: arts. 8.3 and 8.4
    evidence: text
    cases:
      - {when: bank_holiday(0), then: days_since_sunday}
      - {when: weekday(day) = saturday, then: 6}
      - {when: weekday(day) = sunday, then: 1}
      - otherwise: days_since_working_day

  - rule: days_since_sunday
    title: How many days back the previous Sunday lies
    cite: art. 8.4
    evidence: text
    cases:
      - {when: weekday(day) = monday, then: 1}
      - {when: weekday(day) = tuesday, then: 2}
      - {when: weekday(day) = wednesday, then: 3}
      - {when: weekday(day) = thursday, then: 4}
      - {when: weekday(day) = friday, then: 5}
      - {when: weekday(day) = saturday, then: 6}
      - otherwise: 7

  - rule: days_since_working_day
    title: How many days back the zone's previous working day lies; it is looked for up to a week back
    per: [zone]
    cite: art. 8.3(a)
    evidence: text
    cases:
      - {when: working_day(1), then: 1}
      - {when: working_day(2), then: 2}
      - {when: working_day(3), then: 3}
      - {when: working_day(4), then: 4}
      - {when: working_day(5), then: 5}
      - {when: working_day(6), then: 6}
      - otherwise: 7

  - requirement: reference_is_a_working_day
    title: A working day has no other in the week before it to serve as its reference
    hint: check the spans in the holidays table, or add a provision for days_since_working_day
    per: [zone]
    on_breach: stop
    cite: art. 8.3(a)
    evidence: assumed
    when: working_day(0)
    holds: working_day(days_since_working_day)

  - rule: reference_day
    title: The day whose prices stand for this one's
    per: [zone]
    cite: art. 8.2(a)
    evidence: text
    value: day - reference_lag * 24 h

  - rule: reference_price
    title: The zone's price at the same time on the clock on its reference day
    per: [zone, period]
    unit: EUR/MWh
    cite: art. 8.1
    evidence: assumed
    note: >
      The draft is silent on clock changes. Where the reference day skipped the hour, the hour before serves.
      Where it had the hour twice, the first serves.
    value: day_ahead.price[reference_lag days earlier]

  - rule: adjustment_factor
    title: The factor on the forecast; 1 for a border that has none
    per: [border, period]
    cite: arts. 8.2(c) and 8.6
    evidence: assumed
    note: The draft does not say how a factor is applied. It is taken to multiply.
    value: if count(for adjusted_border) > 0 then adjustments.factor else 1

  - rule: forecast_value
    title: The forecast value of capacity for energy, which is the reference spread and never below zero
    per: [border, period]
    unit: EUR/MWh
    cite: art. 8.2
    evidence: text
    value: adjustment_factor * max(reference_price[to_zone] - reference_price[from_zone], 0 EUR/MWh)

  - rule: actual_value
    title: The value that capacity turned out to have for energy
    per: [border, period]
    unit: EUR/MWh
    cite: art. 8.5
    evidence: text
    value: max(day_ahead.price[to_zone] - day_ahead.price[from_zone], 0 EUR/MWh)

  - rule: forecast_error
    title: The forecast value less the actual one
    per: [border, period]
    unit: EUR/MWh
    cite: arts. 8.5 and 14.7
    evidence: text
    value: forecast_value - actual_value

  # The allocation

  - rule: energy_margin
    title: What reserves must gain beyond the forecast value before they get capacity
    per: [border]
    unit: EUR/MWh
    cite: art. 10.8
    evidence: assumed
    note: The draft allows a margin, and sets none.
    value: 0 EUR/MWh

  - requirement: bids_fill_their_period
    title: A bid must be valid for the whole of a market time unit
    hint: give bids for whole periods, or add an act that shortens market_time_unit
    per: [bids]
    on_breach: stop
    cite: art. 3.3
    evidence: text
    holds: bids.minutes = period_length

  - rule: allocation
    title: The bids and the capacity that meet each demand at least cost; a tie goes to energy, and nothing is netted
    cite: arts. 9 and 10
    evidence: text
    procedure: allocate_capacity
    given:
      demands:
        for: reserve
        zone: zone
        product: product
        direction: direction
        quantity: demand
        local_minimum: local_minimum
        tolerance_band: tolerance_band
      bids:
        for: bids
        zone: zone
        product: product
        direction: direction
        quantity: quantity
        price: bid_price
      borders:
        for: border
        where: count(for exchange) > 0
        from_zone: from_zone
        to_zone: to_zone
        cap: cap
        energy_value: forecast_value + energy_margin
      exchanges:
        for: exchange
        from_zone: from_zone
        to_zone: to_zone
        product: product
        direction: direction

  - rule: allocated
    title: The capacity that goes to the product
    per: [exchange, period]
    unit: MW
    cite: art. 10.4(a)
    evidence: text
    value: rounded_power(allocation.allocated)

  - rule: exchanged
    title: The part of it that carries reserve bought for the other side
    per: [exchange, period]
    unit: MW
    cite: art. 9.1
    evidence: text
    value: rounded_power(allocation.exchanged)

  - rule: shared
    title: The part of it that carries reserve which both sides count
    per: [exchange, period]
    unit: MW
    cite: arts. 9.2 and 10.3(d)
    evidence: assumed
    note: The draft leaves the terms of sharing open. Each MW is shared with one neighbour only.
    value: rounded_power(allocation.shared)

  - rule: procured_locally
    title: The reserve bought in the zone, whomever it serves
    per: [reserve, period]
    unit: MW
    cite: arts. 10.3(e) and 10.4(c)
    evidence: text
    value: rounded_power(allocation.procured_locally)

  - rule: met_by_sharing
    title: The demand that a neighbour's own reserve covers
    per: [reserve, period]
    unit: MW
    cite: arts. 10.3(d) and 10.4(c)
    evidence: text
    value: rounded_power(allocation.met_by_sharing)

  - rule: accepted
    title: The capacity taken from a bid
    per: [bids]
    unit: MW
    cite: art. 6.2(e)
    evidence: text
    value: rounded_power(allocation.accepted)

  - rule: capacity_price
    title: What one more MW of capacity would save; zero where nothing binds
    per: [exchange, period]
    unit: EUR/MWh
    cite: arts. 11.2 and 11.3
    evidence: text
    value: rounded_price(allocation.capacity_price)

  - rule: price_set_by
    title: What holds the exchange back
    per: [exchange, period]
    cite: art. 11.2
    evidence: text
    value: allocation.price_set_by

  # The income

  - rule: congestion_income
    title: The price of capacity times the reserve exchanged; reserve that is shared earns none
    per: [exchange, period]
    unit: EUR
    cite: art. 13.1
    evidence: text
    value: rounded_amount(capacity_price * exchanged * period_length)

  - rule: from_zone_income
    title: The part of the income for the side that the energy leaves
    per: [exchange, period]
    unit: EUR
    cite: art. 13.2
    evidence: assumed
    value: rounded_amount(income_share * congestion_income)

  - rule: to_zone_income
    title: The rest of the income, so that the parts add up
    per: [exchange, period]
    unit: EUR
    cite: art. 13.2
    evidence: assumed
    value: congestion_income - from_zone_income

  # The deadlines

  - requirement: results_notified_in_time
    title: Selected bids must be notified at least an hour before the day-ahead gate closes
    per: [operator]
    cite: art. 6.1(i)
    evidence: assumed
    note: The gate is taken to close at noon on the day before, as it has since 2015.
    holds: notified_at <= local_time(day - 24 h, 12:00) - 1 h

  - requirement: offers_published_in_time
    title: Offered volumes and prices must be published within an hour of the notice to bidders
    per: [operator]
    cite: art. 14.2
    evidence: text
    holds: offers_published_at <= notified_at + 1 h

  - requirement: allocation_published_in_time
    title: The allocation must be published within 24 hours, and at least 6 hours before its use
    per: [operator]
    cite: art. 14.3
    evidence: text
    note: Its use is taken to begin with the day of delivery.
    holds: allocation_published_at <= min(allocated_at + 24 h, local_time(day, 0:00) - 6 h)

  - requirement: use_published_in_time
    title: The use of the capacity must be published within a week
    per: [operator]
    cite: art. 14.4
    evidence: text
    note: The week is counted from the end of the day of delivery.
    holds: use_published_at <= local_time(day + 7 * 24 h, 24:00)

  - rule: months_since_year_zero
    title: A date as a count of months, so that calendar months can be compared
    takes: [date]
    cite: art. 14.5
    evidence: assumed
    value: 12 * year(date) + month(date)

  - requirement: methodology_published_in_time
    title: The approved methodology must be published at least a month before it is applied
    per: [operator]
    cite: art. 14.5
    evidence: text
    holds: >
      months_since_year_zero(day) > months_since_year_zero(methodology_published_on) + 1
      or (months_since_year_zero(day) = months_since_year_zero(methodology_published_on) + 1
      and day_of_month(day) >= day_of_month(methodology_published_on))
