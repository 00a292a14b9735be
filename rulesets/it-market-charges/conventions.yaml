act: conventions
title: Choices made where the report is silent
source: a convention of this rulebook
provisions:
  - rule: rounded_amount
    title: Each trade's amount and fee is rounded once, to the cent
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.01 EUR, half_away)

  - rule: sold
    title: A trade's energy, positive for a sale and negative for a purchase
    per: [trades]
    unit: MWh
    evidence: assumed
    value: if side = sell then energy else -energy

  - rule: total
    title: The sum of a line's rounded amounts
    per: [unit, period]
    unit: EUR
    evidence: assumed
    value: >
      day_ahead_amount + intraday_amount + non_arbitrage_fee + transport_fee + hedge_payment + ancillary_amount

  - rule: gate
    title: A local time, so many days before the day of delivery
    takes: [days_before, clock]
    evidence: assumed
    value: local_time(day - days_before * 24 h, clock)

  - requirement: unit_is_registered
    title: A trade must be for a unit that the units table has on its day
    hint: add the unit to units, or check its name and its dates
    per: [trades]
    on_breach: stop
    evidence: assumed
    holds: kind is given
