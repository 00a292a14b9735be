act: priced
title: Act priced
adopted: 2023-02-01
from: 2024-01-01

provisions:
  - {rule: rate, title: Rate, per: [period], unit: EUR/km, value: 1 EUR/km}
  - {rule: toll, value: distance * rate}
  - {rule: wear, title: Wear, per: [truck, period], unit: EUR, billed: true, from: 2025-02-01,
     value: "10% * toll[1 day earlier]"}
inputs:
  published: {shape: published, time: period, columns: {rate: {}}}
