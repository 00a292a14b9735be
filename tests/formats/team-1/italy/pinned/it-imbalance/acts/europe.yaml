# Not an act of law: how this rulebook's terms answer the European requirements. No fee reads these rules.
act: europe
title: The Italian settlement in the terms of the European requirements
adopted: 2017-11-23
source: a reading made for this rulebook
from: 2018-12-18
provisions:
  - rule: blended
    title: The unit's imbalance is split between several prices
    per: [unit]
    evidence: assumed
    value: scheme not in [single, dual, zonal]

  - rule: surplus_price
    title: The price that the unit would be paid for a surplus
    per: [unit, period]
    unit: EUR/MWh
    evidence: assumed
    note: Under a scheme with bands, this is the single price.
    cases:
      - when: scheme not in [dual, zonal]
        then: single_price
      - when: scheme = dual and imbalance > 0 MWh
        then: dual_price
      - when: scheme = dual and sign = positive and marginal_price is not none
        then: min(zonal_price, marginal_price)
      - otherwise: zonal_price

  - rule: deficit_price
    title: The price that the unit would be charged for a deficit
    per: [unit, period]
    unit: EUR/MWh
    evidence: assumed
    note: Under a scheme with bands, this is the single price.
    cases:
      - when: scheme not in [dual, zonal]
        then: single_price
      - when: scheme = dual and imbalance < 0 MWh
        then: dual_price
      - when: scheme = dual and sign = negative and marginal_price is not none
        then: max(zonal_price, marginal_price)
      - otherwise: zonal_price

  - rule: mean_up_price
    title: Mean price of the up energy activated in real time, secondary reserve included
    per: [macrozone, period]
    unit: EUR/MWh
    optional: true
    evidence: assumed
    value: >
      rounded_price(mean(price weighted by energy
        for balancing where phase = real_time and direction = up and energy > 0 MWh))

  - rule: mean_down_price
    title: Mean price of the down energy activated in real time, secondary reserve included
    per: [macrozone, period]
    unit: EUR/MWh
    optional: true
    evidence: assumed
    value: >
      rounded_price(mean(price weighted by energy
        for balancing where phase = real_time and direction = down and energy > 0 MWh))

  - rule: avoided_activation_value
    title: The value of avoided activation, as the plain mean of the macrozone's zones
    per: [macrozone, period]
    unit: EUR/MWh
    evidence: assumed
    value: rounded_price(required(mean(avoided_activations.price for zone where not pole)))

  - rule: dual_pricing_approved
    title: The regulator has approved dual pricing under ACER 18/2020
    evidence: assumed
    source: no source reports such an approval
    value: false

  - rule: area_is_bidding_zone
    title: The imbalance price area is one bidding zone
    per: [macrozone, period]
    evidence: reported
    source: Scrocca et al. (Politecnico di Milano), for whom the macrozones were the price areas
    value: count(for zone where not pole) = 1
