act: draft
adopted: 2026-12-01
provisions:
  - {rule: single_price, cite: art. 1, value: zonal_price + base_price}
