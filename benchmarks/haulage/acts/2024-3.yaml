act: 3/2024
title: A fine for a long overrun
adopted: 2023-10-02
from: 2024-01-01
provisions:
  - rule: fine
    title: The fine for a long overrun
    per: [truck, period]
    unit: EUR
    billed: true
    cite: art. 1
    value: if overrun > 15 km then -8 EUR else 0 EUR
