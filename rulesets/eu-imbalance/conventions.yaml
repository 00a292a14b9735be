act: conventions
title: Choices made where the law is silent
source: a convention of this rulebook
provisions:
  - rule: rounded_fee
    title: A fee is rounded once, to the cent
    takes: [amount]
    evidence: assumed
    value: round(amount, 0.01 EUR, half_away)

  - rule: rounded_price
    title: The price of the activated energy is rounded to the cent
    takes: [price]
    evidence: assumed
    value: round(price, 0.01 EUR/MWh, half_away)

  - rule: imbalance_cost
    title: What the unit loses by settling its imbalance, against trading it a day ahead
    per: [unit, period]
    unit: EUR
    evidence: assumed
    value: imbalance * (day_ahead.price - applied_price)
