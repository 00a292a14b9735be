format: 1
title: Energinet's imbalance prices by the quarter-hour (ImbalancePrice)
headers: [TimeUTC, PriceArea, ImbalancePriceEUR]
table: published
ignore: "*"
columns:
  area: PriceArea
  single_price_eur_mwh: {column: ImbalancePriceEUR, round: 2}
time: {start: TimeUTC, timezone: UTC, minutes: 15}
