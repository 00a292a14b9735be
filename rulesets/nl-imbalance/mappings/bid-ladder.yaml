format: 1
title: TenneT's bid price ladder
headers: [Date, PTE, posmin, minmin]
table: bid_ladder
ignore: "*"
columns:
  area: {constant: NL}
  lowest_up_bid_eur_mwh: posmin
  highest_down_bid_eur_mwh: minmin
time: {date: Date, date_format: mm/dd/yyyy, number: PTE, minutes: 15}
