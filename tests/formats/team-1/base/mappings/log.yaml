format: 1
files: "*_log.txt"
headers: [From, Km]
table: trips
encoding: windows-1250
separator: "|"
ignore: "*"
caveat: The log gives no route.
columns:
  truck: {name_before: _log}
  distance_km: {column: Km, round: 0}
time: {start: From, minutes: 60}
