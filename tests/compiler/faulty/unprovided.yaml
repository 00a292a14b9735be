act: draft
adopted: 2026-12-01
provisions:
  - {rule: imbalance_fee, cite: art. 1, from: 2030-01-01, value: excess * single_price}
