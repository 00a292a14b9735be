act: NL in Europe
title: The Dutch scheme in the terms of the European requirements
adopted: 2020-07-30
from: 2020-07-31
source: our reading, for audits and reports
note: None of this changes a price or a fee.
provisions:
  - rule: system_direction
    choices: [mixed]
    evidence: assumed
    cases:
      - {when: regulation_state = up, then: short}
      - {when: regulation_state = down, then: long}
      - {when: regulation_state = both, then: mixed}
      - otherwise: balanced

  - rule: mean_up_price
    evidence: assumed
    note: All energy in one direction is taken to be paid that direction's dispatch price.
    value: up_price

  - rule: mean_down_price
    evidence: assumed
    value: down_price

  - rule: avoided_activation_value
    evidence: assumed
    value: mid_price

  - rule: departure_from_single_price
    evidence: assumed
    note: The TSO publishes a price for each direction, so the fee is held against the one for the other direction.
    value: abs(imbalance_fee - rounded_fee(imbalance * (if imbalance < 0 MWh then surplus_price else deficit_price)))
