act: draft
adopted: 2026-12-01
provisions:
  - {rule: standard_band, cite: art. 1, from: 2017-01-01, when: kind = consumption, value: 10%}
  - {rule: standard_band, cite: art. 2, from: 2017-01-01, when: zone = SICI, value: 20%}
