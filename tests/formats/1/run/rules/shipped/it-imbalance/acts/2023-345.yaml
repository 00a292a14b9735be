act: 345/2023
title: The integrated text on dispatching (TIDE)
adopted: 2023-07-25
provisions:
  - rule: settlement_period
    evidence: reported
    source: Scrocca et al. (Politecnico di Milano); the adoption date from mercatoelettrico.org
    note: That TIDE is the act that did this, and that it leaves prices and fees as they were, is assumed.
    from: 2025-01-01
    value: 15 min
