act: conventions
title: Choices made where the law is silent
source: a convention of this rulebook
provisions:
  - rule: rounded_fee
    title: Each fee of a line is rounded once, to the cent
    takes: [amount]
    evidence: assumed
    value: round(amount, 0.01 EUR, half_away)

  - rule: rounded_price
    title: The base price and the incentive are rounded as Terna publishes them
    takes: [price]
    evidence: assumed
    value: round(price, 0.001 EUR/MWh, half_away)

  - rule: rounded_rate
    title: The macrozonal price and the uplift are rounded to five decimals
    takes: [rate]
    evidence: assumed
    value: round(rate, 0.00001 EUR/MWh, half_away)

  - rule: band_of
    title: A band is its share of the programme's size, not rounded
    takes: [share]
    evidence: assumed
    value: share * abs(programme)

  - rule: lowest_zonal_price
    title: The lowest day-ahead price in the macrozone, poles aside
    per: [macrozone, period]
    unit: EUR/MWh
    evidence: assumed
    value: required(min(zonal_price for zone where not pole))

  - rule: highest_zonal_price
    title: The highest day-ahead price in the macrozone, poles aside
    per: [macrozone, period]
    unit: EUR/MWh
    evidence: assumed
    value: required(max(zonal_price for zone where not pole))

  - rule: non_arbitrage_fee
    title: The fee that cancels the gap between the PUN and the zonal price
    per: [unit, period]
    unit: EUR
    evidence: assumed
    note: A fee that is not in force, or does not apply to the unit, is nothing.
    value: 0.00 EUR

  - rule: macrozonal_fee
    title: The fee that cancels the gap between the zonal and the macrozonal price
    per: [unit, period]
    unit: EUR
    evidence: assumed
    value: 0.00 EUR

  - rule: total
    title: The sum of a line's rounded fees
    per: [unit, period]
    unit: EUR
    evidence: assumed
    value: imbalance_fee + non_arbitrage_fee + macrozonal_fee
