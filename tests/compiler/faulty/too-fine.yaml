act: draft
adopted: 2026-12-01
provisions:
  - {rule: aggregate_imbalance, cite: art. 1, value: imbalance}
