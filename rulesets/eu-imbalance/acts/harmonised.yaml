act: harmonised
title: The harmonised scheme
adopted: 2017-11-23
source: our reading of Regulation (EU) 2017/2195 and ACER Decision 18/2020
provisions:
  - rule: settlement_period
    title: The length of the periods in which imbalances are settled
    unit: min
    evidence: assumed
    value: 15 min

  - rule: imbalance
    title: The allocated volume beyond the final position and the imbalance adjustment
    per: [unit, period]
    unit: MWh
    evidence: assumed
    value: allocated - position - adjustment

  # What was activated

  - rule: up_energy
    title: The up energy activated in the area
    per: [area, period]
    unit: MWh
    evidence: assumed
    value: sum(energy for activations where direction = up)

  - rule: down_energy
    title: The down energy activated in the area
    per: [area, period]
    unit: MWh
    evidence: assumed
    value: sum(energy for activations where direction = down)

  - rule: system_direction
    title: Whether the area was short or long, as the larger activation shows
    per: [area, period]
    choices: [short, long, balanced]
    evidence: assumed
    note: Equal activations count as short, because art. 55(6) wants one of the two prices.
    cases:
      - {when: down_energy > up_energy, then: long}
      - {when: up_energy > 0 MWh, then: short}
      - otherwise: balanced

  - rule: mean_up_price
    title: Mean price of the activated up energy
    per: [area, period]
    unit: EUR/MWh
    optional: true
    cite: 2017/2195 art. 55(4)
    evidence: text
    value: rounded_price(mean(price weighted by energy for activations where direction = up and energy > 0 MWh))

  - rule: mean_down_price
    title: Mean price of the activated down energy
    per: [area, period]
    unit: EUR/MWh
    optional: true
    cite: 2017/2195 art. 55(5)
    evidence: text
    value: rounded_price(mean(price weighted by energy for activations where direction = down and energy > 0 MWh))

  - rule: avoided_activation_value
    title: The value of avoided activation
    per: [area, period]
    unit: EUR/MWh
    cite: 2017/2195 art. 55(4) and 55(5)
    evidence: text
    value: avoided_activations.price

  # Prices

  - rule: up_price
    title: The price of up energy, by the area's method
    per: [area, period]
    unit: EUR/MWh
    optional: true
    evidence: assumed
    cases:
      - {when: pricing = mean, then: mean_up_price}
      - otherwise: rounded_price(max(marginal_price for activations where direction = up and energy > 0 MWh))

  - rule: down_price
    title: The price of down energy, by the area's method
    per: [area, period]
    unit: EUR/MWh
    optional: true
    evidence: assumed
    cases:
      - {when: pricing = mean, then: mean_down_price}
      - otherwise: rounded_price(min(marginal_price for activations where direction = down and energy > 0 MWh))

  - rule: additional_components
    title: The scarcity, incentive and neutrality components that the area has
    per: [area, period]
    unit: EUR/MWh
    evidence: assumed
    value: >
      (if with_scarcity then scarcity else 0 EUR/MWh)
      + (if with_incentive then incentive else 0 EUR/MWh)
      + (if with_neutrality then neutrality else 0 EUR/MWh)

  - requirement: components_are_used
    title: A component is given for an area that does not have it, and is left out of the price
    hint: set with_scarcity, with_incentive or with_neutrality in the table of areas
    per: [area, period]
    on_breach: warn
    evidence: assumed
    holds: >
      (with_scarcity or scarcity is not given)
      and (with_incentive or incentive is not given)
      and (with_neutrality or neutrality is not given)

  - rule: single_price
    title: The price of an imbalance in either direction
    per: [area, period]
    unit: EUR/MWh
    evidence: assumed
    note: A component moves the price against those who add to the area's imbalance.
    cases:
      - {when: system_direction = short, then: required(up_price) + additional_components}
      - {when: system_direction = long, then: required(down_price) - additional_components}
      - otherwise: avoided_activation_value

  - rule: dual_pricing_approved
    title: The period is marked as approved for dual pricing
    per: [area, period]
    evidence: assumed
    value: approved is given and approved

  - rule: surplus_price
    title: The price of a surplus; under dual pricing, one that helps gets the value of avoided activation
    per: [area, period]
    unit: EUR/MWh
    evidence: assumed
    value: if dual_pricing_approved and system_direction = short then avoided_activation_value else single_price

  - rule: deficit_price
    title: The price of a deficit; under dual pricing, one that helps gets the value of avoided activation
    per: [area, period]
    unit: EUR/MWh
    evidence: assumed
    value: if dual_pricing_approved and system_direction = long then avoided_activation_value else single_price

  # Fees

  - rule: applied_price
    title: The price of the unit's imbalance
    per: [unit, period]
    unit: EUR/MWh
    evidence: assumed
    value: if imbalance < 0 MWh then deficit_price else surplus_price

  - rule: imbalance_fee
    title: What the TSO pays for the imbalance
    per: [unit, period]
    unit: EUR
    cite: 2017/2195 art. 55(1)
    evidence: text
    value: rounded_fee(imbalance * applied_price)

  # What the European requirements ask, beside the rules above

  - rule: blended
    title: An imbalance is split between several prices
    evidence: assumed
    value: false

  - rule: area_is_bidding_zone
    title: The bidding zone is not cut into several price areas
    per: [bidding_zone]
    evidence: assumed
    value: count(for area) = 1
