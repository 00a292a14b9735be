format: 1
files: log.csv
table: trips
columns:
  truck:
    column: Camiao
  distance_km:
    column: Km
time:
  date: Dia
  number: Hora
  date_format: dd/mm/yyyy
  minutes: '60'
ignore: '*'
