
format: 1
timezone: Europe/Lisbon
first_day: 2024-01-01
period: slot
units: {EUR: base, km: base}
levels:
  truck: {from: trucks}
  fleet: {from: trucks, keys: [fleet]}
inputs:
  trucks: {shape: register, keys: [truck], columns: {fleet: {}, region: {}, fast: {type: boolean}}}
  trips: {keys: [truck], time: period, complete: true, columns: {distance: {unit: km, over_time: adds}}}
outputs:
  lines: {needs: [trips], per: [truck, period], columns: [fleet, toll]}
  statement: {sums: lines, by: [fleet, month], columns: [toll]}
