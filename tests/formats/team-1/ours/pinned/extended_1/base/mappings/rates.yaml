format: 1
files: rates.xml
table: published
records: hour
columns:
  rate_dkk_km: rate
  night_rate_dkk_km: {column: night, optional: true}
time: {start: start, minutes: 60}
