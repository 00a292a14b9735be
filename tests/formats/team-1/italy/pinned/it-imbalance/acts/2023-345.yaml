act: 345/2023
title: The integrated text on dispatching (TIDE)
adopted: 2023-07-25
from: 2025-01-01
note: Its consolidation phase began on 2026-02-01 (energiaoltre.it). No change to these formulas was found.
supersedes:
  - act: 111/06
    evidence: assumed
    source: TIDE was not read, and is taken to keep this rule
provisions:
  - rule: settlement_period
    evidence: reported
    source: >-
      Scrocca et al. (Politecnico di Milano); that TIDE did this, dexterenergy.ai and argusmedia.com;
      the adoption date from mercatoelettrico.org
    note: >-
      From the same day TIDE supersedes 111/06. Its own articles were not read, and that it leaves the prices
      and both non-arbitrage fees as they were is assumed.
    value: 15 min
