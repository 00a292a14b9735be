act: draft
adopted: 2026-12-01
provisions:
  - {rule: imbalance_fee, cite: art. 1, value: imbalance * single_price / 3}
