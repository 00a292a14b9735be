act: draft
adopted: 2026-12-01
provisions:
  - rule: imbalance_fee
    cite: art. 1
    value: >
      rounded_fee(
        imbalance * singel_price)
