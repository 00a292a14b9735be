act: 1/2022
title: Tolls on the distance not booked
adopted: 2021-12-01
provisions:
  - {rule: slot, title: The length of a slot, unit: min, value: 60 min}
  - {rule: margin, title: The share of a booking at the plain price, unit: "%", cite: art. 2, value: 20%}
  - {rule: wear, title: The price of wear for each axle, unit: EUR/km, cite: art. 3, value: 0.04 EUR/km}
  - {rule: overrun, title: The distance not booked, per: [truck, period], unit: km, value: driven - booked}

  - rule: price
    title: The truck's price
    per: [truck, period]
    unit: EUR/km
    cite: art. 3
    value: tariffs.price + wear * axles + (if region = south then 0.11 EUR/km else 0.07 EUR/km)

  - rule: excess
    title: The overrun beyond the margin
    per: [truck, period]
    unit: km
    cite: art. 2
    value: max(0 km, overrun - margin * booked)

  - rule: toll
    title: The toll
    per: [truck, period]
    unit: EUR
    cite: art. 4
    value: round(-price * (overrun + 0.5 * excess), 0.01 EUR, half_away)
