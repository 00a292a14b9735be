format: 1
title: e-distribuzione's meter curve
# The export names neither the unit nor the direction, so the file's name must: UNIT_prelevata_2025-10.csv
files: "*_prelevata*"
headers: [Giorno, "00:00-00:15", "23:45-00:00"]
table: positions
caveat: a meter curve has no programme, so it is taken as 0 and all the metered energy is imbalance
columns:
  unit: {name_before: _prelevata}
  programme_mwh: {constant: 0}
  metered_mwh: {from: "00:00-00:15", to: "23:45-00:00", unit: kWh, sign: reversed}
time: {date: Giorno, minutes: 15}
