# These requirements change no settlement. A rulebook that includes them has a level `unit`, and gives:
#   imbalance, imbalance_fee                   a unit's imbalance, and what the TSO pays for it
#   surplus_price, deficit_price               the price that the unit would get in each direction
#   blended                                    whether its imbalance is split between several prices
#   mean_up_price, mean_down_price             of the activated energy; none if there was none
#   avoided_activation_value
#   rounded_fee(amount)
act: 2017/2195
title: The guideline on electricity balancing (EBGL)
adopted: 2017-11-23
source: Commission Regulation (EU) 2017/2195; that art. 55 applies from 2018-12-18 is assumed
from: 2018-12-18
provisions:
  - rule: priced_imbalance
    title: The imbalance times the price for its direction
    per: [unit, period]
    unit: EUR
    cite: art. 55(1)
    evidence: text
    value: rounded_fee(imbalance * (if imbalance > 0 MWh then surplus_price else deficit_price))

  - rule: fee_at_stake
    title: The size of the fee, whoever pays it
    per: [unit, period]
    unit: EUR
    cite: art. 55(1)
    evidence: assumed
    source: a measure for the audit
    value: abs(imbalance_fee)

  - requirement: payment_direction
    title: The TSO pays exactly when the imbalance times its price is positive
    per: [unit, period]
    amount: fee_at_stake
    cite: art. 55(1)
    evidence: text
    when: imbalance != 0 MWh and not blended
    holds: >
      imbalance_fee > 0 EUR and priced_imbalance > 0 EUR
      or imbalance_fee < 0 EUR and priced_imbalance < 0 EUR
      or imbalance_fee = 0 EUR and priced_imbalance = 0 EUR

  # The bounds are tested on the fee, so that they see whatever price it was really worked out with.
  # A deficit below its floor and a surplus above its cap come to the same: the party is left better off.

  - rule: price_bound
    title: The least that a deficit may be charged, or the most that a surplus may be paid
    per: [unit, period]
    unit: EUR/MWh
    optional: true
    cite: art. 55(4) and 55(5)
    evidence: text
    cases:
      - when: mean_up_price is none and mean_down_price is none
        then: avoided_activation_value
      - when: imbalance < 0 MWh
        then: mean_up_price
      - otherwise: mean_down_price

  - rule: gain_beyond_bound
    title: How much better off the party is than it would be at the bound
    per: [unit, period]
    unit: EUR
    cite: art. 55(4) and 55(5)
    evidence: assumed
    source: both sides are rounded as a fee is, so that rounding alone is no breach
    cases:
      - {when: price_bound is none, then: 0 EUR}
      - otherwise: max(0 EUR, imbalance_fee - rounded_fee(imbalance * price_bound))

  - requirement: deficit_price_floor
    title: A negative imbalance is not priced below the mean of up energy, or the value of avoided activation
    per: [unit, period]
    amount: gain_beyond_bound
    cite: art. 55(4)
    evidence: text
    note: That it is not tested when down energy was activated is assumed. See art. 55(6).
    when: imbalance < 0 MWh and mean_down_price is none
    holds: gain_beyond_bound = 0 EUR

  - requirement: surplus_price_cap
    title: A positive imbalance is not priced above the mean of down energy, or the value of avoided activation
    per: [unit, period]
    amount: gain_beyond_bound
    cite: art. 55(5)
    evidence: text
    note: That it is not tested when up energy was activated is assumed. See art. 55(6).
    when: imbalance > 0 MWh and mean_up_price is none
    holds: gain_beyond_bound = 0 EUR

  - requirement: one_bound_holds
    title: With activation in both directions, the floor or the cap holds
    per: [unit, period]
    amount: gain_beyond_bound
    cite: art. 55(6)
    evidence: assumed
    when: imbalance != 0 MWh and mean_up_price is not none and mean_down_price is not none
    holds: >
      gain_beyond_bound = 0 EUR
      or (if imbalance > 0 MWh then deficit_price >= mean_up_price else surplus_price <= mean_down_price)

  - requirement: quarter_hour_period
    title: Imbalances are settled in periods of 15 minutes
    per: [unit, period]
    cite: art. 53
    evidence: text
    source: Commission Regulation (EU) 2017/2195
    from: 2020-12-18
    holds: period_length = 15 min
