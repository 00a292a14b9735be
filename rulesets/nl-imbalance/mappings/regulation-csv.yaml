format: 1
title: TenneT's regulation states and dispatch prices, as CSV
headers: [Date, PTE, Regulation_state, upward, downward]
table: regulation
ignore: "*"
columns:
  area: {constant: NL}
  state:
    column: Regulation_state
    values: {
      "0": neither, "1": up, "-1": down, "2": both,
      # As a program saves them again if the column has an empty cell.
      "0.0": neither, "1.0": up, "-1.0": down, "2.0": both,
      "0,0": neither, "1,0": up, "-1,0": down, "2,0": both
    }
  up_dispatch_eur_mwh: upward
  down_dispatch_eur_mwh: downward
time: {date: Date, date_format: mm/dd/yyyy, number: PTE, minutes: 15}
