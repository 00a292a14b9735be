format: 1
title: Elia's imbalance prices by the quarter-hour (ods047)
headers: [DateTime, Resolution code, Positive imbalance price, Negative imbalance price]
table: published
ignore: "*"
columns:
  area: {constant: BE}
  alpha_eur_mwh: {column: Alpha, optional: true}
  surplus_price_eur_mwh: Positive imbalance price
  deficit_price_eur_mwh: Negative imbalance price
  minutes: {column: Resolution code, values: {PT15M: 15}}
time: {start: DateTime}
