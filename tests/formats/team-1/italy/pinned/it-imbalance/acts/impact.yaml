# Not an act of law: the measure that `vigente report` adds up. No fee reads it.
act: impact
title: What imbalances cost a unit
adopted: 2006-06-09
provisions:
  - rule: imbalance_cost
    title: What the unit loses by settling its imbalance, against trading it a day ahead
    per: [unit, period]
    unit: EUR
    evidence: reported
    source: Scrocca et al. (Politecnico di Milano), equation 1
    note: The paper has only the single price. Under other schemes the fee stands for imbalance times price.
    cases:
      - when: scheme = single
        then: imbalance * (zonal_price - single_price)
      - otherwise: imbalance * zonal_price - imbalance_fee
