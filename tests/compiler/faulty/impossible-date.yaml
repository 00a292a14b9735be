act: draft
adopted: 2026-12-01
provisions:
  - {rule: standard_band, cite: art. 1, from: 2017-02-30, value: 10%}
