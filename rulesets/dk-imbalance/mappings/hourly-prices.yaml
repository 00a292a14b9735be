format: 1
title: Energinet's imbalance prices by the hour (RegulatingBalancePowerdata)
headers: [HourUTC, PriceArea, ImbalancePriceEUR]
table: published
ignore: "*"
columns:
  area: PriceArea
  # The file holds 32-bit floats, which are a little off the cent.
  hourly_price_eur_mwh: {column: ImbalancePriceEUR, round: 2}
time: {start: HourUTC, timezone: UTC, minutes: 60}
