act: draft
title: An invented amendment, which doubles the cap
adopted: 2026-12-01
provisions:
  - rule: cap_share
    cite: art. 1
    from: 2024-01-01
    value: 20%
