act: single price 2021
title: One imbalance price for each hour
adopted: 2021-10-31
from: 2021-11-01
source: eSett's notice of the single price, and a description of Finland's like design
note: The day of adoption is a stand-in, the day before the scheme begins.
provisions:
  - rule: settlement_period
    evidence: reported
    value: 60 min

  - rule: dominating_direction
    title: The direction in which most balancing energy was needed
    per: [area, period]
    choices: [neither, up, down]
    evidence: reported
    value: hourly_regulation.direction

  - rule: reference_price
    title: The spot price, which applies when no direction dominates
    per: [area, period]
    unit: EUR/MWh
    evidence: reported
    value: hourly_regulation.spot_price

  - rule: up_price
    evidence: reported
    value: hourly_regulation.mfrr_up_price

  - rule: down_price
    evidence: reported
    value: hourly_regulation.mfrr_down_price

  - rule: hourly_price
    id: hourly price
    title: The hour's mFRR price in the dominating direction, or else its spot price
    per: [area, period]
    unit: EUR/MWh
    evidence: reported
    cases:
      - {when: dominating_direction = up, then: required(up_price)}
      - {when: dominating_direction = down, then: required(down_price)}
      - otherwise: reference_price

  - rule: single_price
    evidence: reported
    value: hourly_price

  - rule: dual_pricing_approved
    evidence: reported
    value: false
