format: 1
title: What Elia's imbalance prices are made from (ods047)
headers: [DateTime, Resolution code, System imbalance, Marginal incremental price, Marginal decremental price]
table: regulation
ignore: "*"
columns:
  area: {constant: BE}
  system_imbalance_mw: System imbalance
  incremental_price_eur_mwh: Marginal incremental price
  decremental_price_eur_mwh: Marginal decremental price
  minutes: {column: Resolution code, values: {PT15M: 15}}
time: {start: DateTime}
