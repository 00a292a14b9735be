act: draft
adopted: 2026-12-01
provisions:
  - rule: single_price
    cite: art. 1
    cases:
      - {when: aggregate_imbalance > 0 MWh, then: zonal_price}
      - {when: aggregate_imbalance < 0 MWh, then: 2 * zonal_price}
