act: draft
title: An invented reform, under which day-ahead buyers pay their zonal price
adopted: 2026-12-01
provisions:
  - rule: settlement_price
    cite: art. 1
    from: 2015-01-01
    when: market = MGP
    value: day_ahead.price
