format: 1
act: draft
title: The excess pays the zonal price
adopted: 2026-12-01
provisions:
  - {rule: excess_price, cite: art. 1, from: 2016-08-01, when: scheme = mixed, value: zonal_price}
