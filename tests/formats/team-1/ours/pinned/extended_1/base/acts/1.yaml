format: 1
act: 1/2024
adopted: 2024-01-01
provisions:
  - {rule: slot, title: Slot, unit: min, value: 60 min}
  - {rule: rate, title: Rate, per: [period], unit: EUR/km, value: 1 EUR/km}
  - {rule: night_rate, title: Rate at night, per: [period], unit: EUR/km, value: rate}
  - {rule: toll, title: Toll, per: [truck, period], unit: EUR, value: distance * rate}
  - {rule: allowance, title: Allowance, unit: km, value: 0 km, unless_taken: true}
