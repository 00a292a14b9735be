act: imbalance tariff
title: Elia's imbalance price, with its incentive alpha
adopted: 2022-12-31
source: a published formula at second hand, and Elia's consultation of December 2021
note: The day of adoption is a stand-in, the day before the rulebook begins.
provisions:
  - rule: system_direction
    evidence: reported
    note: A system imbalance (SI) of exactly zero is priced as a shortage.
    value: if system_imbalance <= 0 MW then short else long

  - rule: single_price
    evidence: reported
    note: Elia calls the marginal incremental price MIP, and the marginal decremental price MDP.
    cases:
      - {when: system_direction = short, then: incremental_price + alpha}
      - otherwise: decremental_price - alpha

  - rule: alpha
    title: The incentive, which grows with a large and lasting system imbalance
    per: [area, period]
    unit: EUR/MWh
    evidence: reported
    cases:
      - {when: abs(system_imbalance) <= 150 MW, then: 0 EUR/MWh}
      - otherwise: >
          rounded_price(
            200 EUR/MWh / (1 + exp((450 MW - lasting_imbalance) / 65 MW)) * calibration(price_headroom)
          )

  - rule: lasting_imbalance
    title: The mean size of the system imbalance in this period and the one before (x)
    per: [area, period]
    unit: MW
    evidence: reported
    value: (abs(system_imbalance) + abs(system_imbalance[1 period earlier])) * 0.5

  - rule: price_headroom
    title: How far the marginal price is from where alpha vanishes
    per: [area, period]
    unit: EUR/MWh
    evidence: reported
    cases:
      - {when: system_direction = short, then: 400 EUR/MWh - incremental_price}
      - otherwise: decremental_price + 200 EUR/MWh

  - rule: calibration
    title: The share of alpha that is kept as the price becomes extreme (cp)
    takes: [headroom]
    evidence: reported
    value: clamp(headroom / 200 EUR/MWh, 0, 1)

  - rule: dual_pricing_approved
    evidence: reported
    value: false
