
act: base
adopted: 2023-01-01
provisions:
  - {rule: slot, title: Slot, per: [truck], unit: min, value: if fast then 30 min else 60 min}
  - {rule: toll, title: Toll, per: [truck, period], unit: EUR, value: distance * 1 EUR/km}
