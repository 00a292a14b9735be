act: IPS 6.0
title: TenneT's imbalance pricing system
adopted: 2020-07-30
from: 2020-07-31
source: TenneT's Imbalance Pricing System 6.0, at second hand
note: The day of adoption is a stand-in, the day before the scheme begins.
provisions:
  - rule: regulation_state
    title: The direction in which TenneT regulated
    per: [area, period]
    choices: [neither, up, down, both]
    cite: sections 2 and 5
    evidence: reported
    note: TenneT numbers these states 0, 1, -1 and 2.
    value: regulation.state

  - rule: mid_price
    title: The mean of the lowest up bid and the highest down bid
    per: [area, period]
    unit: EUR/MWh
    cite: sections 2 and 5
    evidence: assumed
    note: The mean is reported. That halves go away from zero is fitted to TenneT's prices.
    value: round((lowest_up_bid + highest_down_bid) / 2, 0.01 EUR/MWh, half_away)

  - rule: up_price
    evidence: assumed
    note: Fitted to TenneT's prices. Its files leave a dispatch price of zero empty. That says nothing of a longer period.
    cases:
      - when: regulation_state in [up, both]
        then: if up_dispatch is given or settlement_period != 15 min then up_dispatch else 0 EUR/MWh
      - otherwise: none

  - rule: down_price
    evidence: assumed
    note: Fitted to TenneT's prices. Its files leave a dispatch price of zero empty. That says nothing of a longer period.
    cases:
      - when: regulation_state in [down, both]
        then: if down_dispatch is given or settlement_period != 15 min then down_dispatch else 0 EUR/MWh
      - otherwise: none

  # State     Deficit          Surplus
  # neither   mid              mid
  # up        up               up
  # down      down             down
  # both      max(up, mid)     min(down, mid)

  - rule: single_price
    cite: sections 2 and 5
    evidence: reported
    note: With regulation in both directions, no imbalance is settled at this price as such.
    cases:
      - {when: regulation_state = up, then: required(up_price)}
      - {when: regulation_state = down, then: required(down_price)}
      - otherwise: mid_price

  - rule: deficit_price
    cite: sections 2 and 5
    evidence: reported
    cases:
      - when: regulation_state = both
        then: max(required(up_price), mid_price)
      - otherwise: single_price

  - rule: surplus_price
    cite: sections 2 and 5
    evidence: reported
    cases:
      - when: regulation_state = both
        then: min(required(down_price), mid_price)
      - otherwise: single_price

  - rule: dual_pricing_approved
    cite: sections 2 and 5
    evidence: reported
    value: regulation_state = both
