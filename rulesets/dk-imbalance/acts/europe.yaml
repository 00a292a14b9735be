act: DK in Europe
title: The Danish scheme in the terms of the European requirements
adopted: 2021-10-31
from: 2021-11-01
source: our reading, for audits and reports
note: None of this changes a price or a fee.
provisions:
  - rule: system_direction
    evidence: assumed
    cases:
      - {when: dominating_direction = up, then: short}
      - {when: dominating_direction = down, then: long}
      - otherwise: balanced

  - rule: mean_up_price
    evidence: assumed
    note: >
      The data have no volumes of mFRR, so the highest price stands for the mean, which makes the bound stricter.
      Energy against the dominating direction is not counted.
    value: if dominating_direction = up then up_price else none

  - rule: mean_down_price
    evidence: assumed
    value: if dominating_direction = down then down_price else none

  - rule: avoided_activation_value
    evidence: assumed
    value: reference_price

  - requirement: quarter_hour_period
    until: 2023-05-21
    evidence: assumed
    note: Hourly periods are taken to have had a derogation under art. 62 of 2017/2195.
    value: exempt
