act: draft
adopted: 2026-12-01
provisions:
  - rule: standard_band
    value: 10%
    value: 12%
