act: draft
adopted: 2026-12-01
provisions:
  - rule: standard_band
    cite: art. 1
    value: 7,5%
