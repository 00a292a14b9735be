act: 2/2023
title: A narrower margin, and relief for electric trucks
adopted: 2022-11-15
from: 2023-01-01
provisions:
  - {rule: margin, cite: art. 1, value: 12%}
  - {rule: price, cite: art. 2, when: electric, value: earlier - 0.15 EUR/km}
