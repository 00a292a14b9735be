act: draft
title: An invented consultation, which brings back the mixed scheme for consumers
adopted: 2026-12-01
provisions:
  - rule: scheme
    cite: art. 1
    from: 2025-01-01
    when: kind = consumption and not qualified
    value: mixed

  - rule: standard_band
    cite: art. 2
    from: 2025-01-01
    value: 10%
