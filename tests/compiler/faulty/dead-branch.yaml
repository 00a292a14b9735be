act: draft
adopted: 2026-12-01
provisions:
  - rule: standard_band
    cite: art. 1
    from: 2030-01-01
    cases:
      - {when: kind = consumption, then: 10%}
      - {when: kind = production, then: 12%}
      - otherwise: 15%
