format: 1
act: 2/2024
adopted: 2024-06-01
from: 2025-01-01
supersedes:
  - {act: 1/2024, cite: art. 9, evidence: text}
levels:
  depot: {from: trucks, keys: [depot]}
inputs:
  trucks: {columns: {depot: {}, allowance: {unit: km}}}
outputs:
  depots: {needs: [trips], per: [depot, day], columns: [driven]}
provisions:
  - rule: driven
    title: The depot's distance
    per: [depot, day]
    unit: km
    value: sum(distance for truck, period)
  - rule: wear
    title: Wear
    per: [truck, day]
    unit: DKK
    billed: true
    value: tiers(sum(distance for period), 0.50 DKK/km above allowance)
    quote: Each kilometre beyond the allowance bears a charge.
    warning: The charge is provisional.
