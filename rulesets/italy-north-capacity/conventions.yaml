act: conventions
title: Choices made where the draft is silent
source: a convention of this rulebook
provisions:
  - rule: rounded_price
    title: Prices and mean errors are rounded to five decimals
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.00001 EUR/MWh, half_away)

  - rule: rounded_power
    title: Capacity is rounded to the watt, since a share pro rata may have no end to its decimals
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.000001 MW, half_away)

  - rule: rounded_amount
    title: Each amount is rounded once, to the cent
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.01 EUR, half_away)

  - rule: priced
    title: The data give day-ahead prices for the zone
    per: [zone]
    evidence: assumed
    value: count(for priced_zone) > 0

  - rule: border_in_use
    title: The border joins NORD to a neighbour, and both have prices
    per: [border]
    evidence: assumed
    value: from_zone != to_zone and (from_zone = NORD or to_zone = NORD) and priced[from_zone] and priced[to_zone]

  - rule: reserve_in_use
    title: The data give a demand for the reserve
    per: [reserve]
    evidence: assumed
    value: count(for stated_demand) > 0

  - rule: exchange_in_use
    title: Both sides of a border have a demand for the product, if only of 0
    per: [exchange]
    evidence: assumed
    value: >
      border_in_use and reserve_in_use[from_zone, product, direction] and reserve_in_use[to_zone, product, direction]

  - rule: country
    title: The country whose national bank holidays the zone keeps
    per: [zone]
    evidence: assumed
    cases:
      - {when: zone = NORD, then: '"IT"'}
      - {when: zone = BSP, then: '"SI"'}
      - otherwise: zone

  - rule: bank_holiday
    title: So many days before, the zone had a bank holiday; the holidays table overrides the calendar
    takes: [back]
    evidence: assumed
    value: >
      if holidays.is_holiday[back days earlier] is given then holidays.is_holiday[back days earlier]
      else holiday(country, day - back * 24 h)

  - rule: working_day
    title: So many days before, the zone had a working day; each zone goes by its own holidays
    takes: [back]
    evidence: assumed
    value: weekday(day - back * 24 h) not in [saturday, sunday] and not bank_holiday(back)

  - rule: income_share
    title: The part of a border's congestion income that goes to the side that the energy leaves
    per: [border]
    unit: "%"
    evidence: assumed
    note: Article 13.2 refers to another methodology, which was not read.
    value: 50%

  - rule: procurement_cost
    title: The zone's accepted bids at their own prices, which is what the allocation weighs
    per: [reserve, period]
    unit: EUR
    evidence: assumed
    note: What providers are really paid is left to each operator's terms, by article 3.4.
    value: rounded_amount(sum(accepted * bid_price for bids) * period_length)

  - rule: mean_error
    title: The day's mean forecast error
    per: [border]
    unit: EUR/MWh
    evidence: assumed
    note: Article 8.5 leaves the metrics to a technical document.
    value: rounded_price(required(mean(forecast_error for period)))

  - rule: mean_absolute_error
    title: The day's mean size of the forecast error
    per: [border]
    unit: EUR/MWh
    evidence: assumed
    value: rounded_price(required(mean(abs(forecast_error) for period)))

  - requirement: demands_have_prices
    title: A zone with a demand needs day-ahead prices, or its borders cannot be valued
    hint: add the zone's prices to day_ahead
    per: [reserve]
    on_breach: stop
    evidence: assumed
    holds: priced

  - requirement: slovenian_price_is_its_own
    title: Slovenia's price equals NORD's all day, as it always does in GME's files from 2015
    hint: if the prices are GME's, take Slovenia's from its own exchange
    on_breach: warn
    evidence: reported
    source: GME's price files
    from: 2015-01-01
    holds: any(day_ahead.price[BSP] != day_ahead.price[NORD] for period)
