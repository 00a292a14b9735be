act: 474/2020
title: Italy is exempt from the quarter-hour settlement period until the end of 2024
adopted: 2020-11-17
source: Scrocca et al. (Politecnico di Milano)
provisions:
  - requirement: quarter_hour_period
    evidence: reported
    from: 2020-12-18
    until: 2024-12-31
    when: earlier is not none and earlier = breached
    value: exempt
