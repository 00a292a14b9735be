format: 1
title: TenneT's regulation states and dispatch prices, as XML
records: Record
headers: [DATE, PTU, REGULATION_STATE]
table: regulation
ignore: "*"
columns:
  area: {constant: NL}
  state:
    column: REGULATION_STATE
    values: {"0": neither, "1": up, "-1": down, "2": both}
  up_dispatch_eur_mwh: {column: UPWARD_DISPATCH, optional: true}
  down_dispatch_eur_mwh: {column: DOWNWARD_DISPATCH, optional: true}
time: {date: DATE, date_format: mm/dd/yyyy, number: PTU, minutes: 15}
