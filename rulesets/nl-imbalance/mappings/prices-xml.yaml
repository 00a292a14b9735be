format: 1
title: TenneT's imbalance prices, as XML
records: Record
headers: [DATE, PTU, TAKE_FROM_SYSTEM, FEED_INTO_SYSTEM]
table: published
ignore: "*"
columns:
  area: {constant: NL}
  surplus_price_eur_mwh: FEED_INTO_SYSTEM
  deficit_price_eur_mwh: TAKE_FROM_SYSTEM
time: {date: DATE, date_format: mm/dd/yyyy, number: PTU, minutes: 15}
