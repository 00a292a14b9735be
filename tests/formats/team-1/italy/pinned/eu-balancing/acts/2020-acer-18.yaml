# Beside what 2017/2195 needs, a rulebook that includes these requirements gives:
#   single_price                               the one price of the unit's area
#   dual_pricing_approved, area_is_bidding_zone
act: ACER 18/2020
title: The harmonisation of imbalance settlement
adopted: 2020-07-15
source: Scrocca et al. (Politecnico di Milano); that it applies from 2022-01-15 is assumed
from: 2022-01-15
provisions:
  - rule: departure_from_single_price
    title: How far the fee is from the imbalance times the area's one price
    per: [unit, period]
    unit: EUR
    evidence: assumed
    source: both sides are rounded as a fee is, so that rounding alone is no breach
    value: abs(imbalance_fee - rounded_fee(imbalance * single_price))

  - requirement: single_pricing
    title: One price serves both directions of imbalance, unless dual pricing has been approved
    hint: an act that changes the one price must change single_price, and not only the fee
    per: [unit, period]
    amount: departure_from_single_price
    evidence: reported
    when: imbalance != 0 MWh
    cases:
      - {when: departure_from_single_price = 0 EUR, then: met}
      - {when: dual_pricing_approved, then: exempt}
      - otherwise: breached

  - requirement: price_areas
    title: The imbalance price areas are the bidding zones, though prices may be worked out on groups of them
    per: [unit, period]
    evidence: reported
    holds: area_is_bidding_zone
