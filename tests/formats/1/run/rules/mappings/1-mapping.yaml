format: 1
files: meters_*.csv
table: positions
columns:
  unit: POD
  programme_mwh: {column: Programma, unit: kWh, sign: reversed}
  metered_mwh: {column: Prelievo, unit: kWh, sign: reversed}
time: {date: Giorno, number: Ora, minutes: 60}
