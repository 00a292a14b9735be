act: quarter-hour price 2025
title: A price for each quarter-hour, which counts aFRR too
adopted: 2025-03-18
from: 2025-03-19
source: a description of Finland's like design, and Energinet's data
note: The day of adoption is a stand-in, the day before the change.
repeals:
  - {provision: hourly price, from: 2025-03-19}
provisions:
  - rule: single_price
    evidence: reported
    cases:
      - {when: dominating_direction = up, then: required(up_price)}
      - {when: dominating_direction = down, then: required(down_price)}
      - otherwise: reference_price

  - rule: dominating_direction
    evidence: reported
    value: regulation.direction

  - rule: reference_price
    evidence: reported
    value: regulation.spot_price

  - rule: up_price
    evidence: reported
    cases:
      - when: afrr_up_counts
        then: max(regulation.mfrr_up_price, afrr_up_price)
      - otherwise: regulation.mfrr_up_price

  - rule: down_price
    evidence: reported
    cases:
      - when: afrr_down_counts
        then: min(regulation.mfrr_down_price, afrr_down_price)
      - otherwise: regulation.mfrr_down_price

  - rule: afrr_up_counts
    title: The mean price of upward aFRR counts if it or the volume is not zero
    per: [area, period]
    evidence: assumed
    note: Fitted to Energinet's prices.
    value: afrr_up != 0 MW or (afrr_up_price is given and afrr_up_price != 0 EUR/MWh)

  - rule: afrr_down_counts
    title: The mean price of downward aFRR counts if it or the volume is not zero
    per: [area, period]
    evidence: assumed
    note: Fitted to Energinet's prices.
    value: afrr_down != 0 MW or (afrr_down_price is given and afrr_down_price != 0 EUR/MWh)
