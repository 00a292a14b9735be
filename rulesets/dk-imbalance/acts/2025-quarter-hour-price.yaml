act: quarter-hour price 2025
title: A price for each quarter-hour, which counts aFRR too
adopted: 2025-03-18
from: 2025-03-19
source: a description of Finland's like design, and Energinet's data
note: The day of adoption is a stand-in, the day before the change.
provisions:
  - rule: dominating_direction
    evidence: reported
    note: A quarter-hour that has a row and no direction has the spot price.
    cases:
      - {when: regulation.direction is given or regulation.spot_price is not given, then: regulation.direction}
      - otherwise: neither

  - rule: reference_price
    evidence: reported
    value: regulation.spot_price

  - rule: afrr_counts
    title: The mean price of aFRR counts unless both it and the volume are zero
    takes: [volume, price]
    evidence: assumed
    note: Fitted to Energinet's prices.
    value: volume != 0 MW or price != 0 EUR/MWh

  - rule: up_price
    evidence: reported
    cases:
      - when: afrr_counts(afrr_up, afrr_up_price)
        then: max(regulation.mfrr_up_price, afrr_up_price)
      - otherwise: regulation.mfrr_up_price

  - rule: down_price
    evidence: reported
    cases:
      - when: afrr_counts(afrr_down, afrr_down_price)
        then: min(regulation.mfrr_down_price, afrr_down_price)
      - otherwise: regulation.mfrr_down_price
