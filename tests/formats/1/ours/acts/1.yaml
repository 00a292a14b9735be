act: ours 1
adopted: 2026-11-01
provisions:
  - {rule: standard_band, cite: art. 1, from: 2016-08-01, value: 10%}
