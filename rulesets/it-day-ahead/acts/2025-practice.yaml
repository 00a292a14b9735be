act: GME 2025
title: What GME's files show of the market in 2025
adopted: 2025-04-01
note: The acts behind these changes were not read. This file is dated by the first day that shows one.
provisions:
  - rule: price_floor
    cite: price bounds
    evidence: reported
    source: GME's order book for April 2025
    note: The wider bounds began earlier, on a day that the sources do not give.
    from: 2025-04-01
    value: -500 EUR/MWh

  - rule: price_cap
    cite: price bounds
    evidence: reported
    source: GME's order book for April 2025
    from: 2025-04-01
    value: 4000 EUR/MWh

  - rule: market_time_unit
    cite: quarter-hour prices
    evidence: reported
    source: GME's price files
    from: 2025-10-01
    value: 15 min
