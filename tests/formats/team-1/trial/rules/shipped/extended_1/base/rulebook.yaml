format: 1
timezone: Europe/Lisbon
first_day: 2025-01-01
period: slot
currency: EUR
payments: {counterparty: the road, member: the fleet, positive: paid}
units: {EUR: base, km: base}
levels:
  truck: {from: trucks}
  fleet: {from: trucks, keys: [fleet]}
  region: {members: [north, south], aliases: {north: [N]}, omit_absent: true}
inputs:
  trucks: {shape: register, keys: [truck], columns: {fleet: {}, region: {level: region}, plate: {optional: true}}}
  trips: {keys: [truck], time: period, complete: true, columns: {distance: {unit: km, over_time: adds}}}
  published:
    shape: published
    time: period
    fill_gaps: true
    columns: {rate: {}, night_rate: {reconcile_only: true}}
outputs:
  lines: {needs: [trips], per: [truck, period], columns: [fleet, region, toll]}
  statement: {sums: lines, by: [fleet, month], columns: [toll]}
