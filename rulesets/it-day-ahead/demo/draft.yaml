act: draft
title: An invented second cable to Sicily, which doubles the limit from Calabria
adopted: 2026-12-01
provisions:
  - rule: transit_limit
    cite: art. 1
    from: 2025-01-01
    when: from_zone = CALA and to_zone = SICI
    value: 2 * earlier
