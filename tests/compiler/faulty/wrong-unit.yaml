act: draft
adopted: 2026-12-01
provisions:
  - rule: imbalance_fee
    cite: art. 1
    from: 2016-08-01
    value: imbalance + single_price
