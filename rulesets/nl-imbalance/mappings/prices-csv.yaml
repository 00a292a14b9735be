format: 1
title: TenneT's imbalance prices, as CSV
headers: [Date, PTE, take_from_system, feed_into_system]
table: published
ignore: "*"
columns:
  area: {constant: NL}
  surplus_price_eur_mwh: feed_into_system
  deficit_price_eur_mwh: take_from_system
time: {date: Date, date_format: mm/dd/yyyy, number: PTE, minutes: 15}
