format: 1
title: Invented road tolls
payments: {counterparty: the road agency, member: the fleet}
timezone: Europe/Lisbon
first_day: 2022-01-01
period: slot
units: {EUR: base, km: base, m: 0.001 km}
levels:
  truck: {from: trucks}
  fleet: {from: trucks, keys: [fleet]}
inputs:
  trucks:
    shape: register
    keys: [truck]
    columns: {fleet: {}, region: {choices: [north, south]}, electric: {type: boolean}, axles: {type: number}}
  trips:
    keys: [truck]
    time: period
    complete: true
    columns: {booked: {unit: km, over_time: adds}, driven: {unit: km, over_time: adds}}
  tariffs:
    time: period
    columns: {price: {unit: EUR/km, over_time: holds}}
outputs:
  lines: {needs: [trips], per: [truck, period], columns: [fleet, overrun, price, toll]}
  statement: {sums: lines, by: [fleet, month], columns: [toll]}
