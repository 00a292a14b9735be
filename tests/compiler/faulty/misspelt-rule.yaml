act: draft
adopted: 2026-12-01
provisions:
  - {rule: standard_bnad, cite: art. 1, value: 10%}
