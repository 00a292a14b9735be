cases:
  - case: The imbalance is what was allocated, less the position and the adjustment
    working: 10 − 7 − 1 = 2, and a quarter of an hour is the period.
    on: 2018-01-01
    given: {allocated: 10 MWh, position: 7 MWh, adjustment: 1 MWh}
    expect: {imbalance: 2 MWh, settlement_period: 15 min, blended: false}

  - case: A short area has the price of up energy, as a mean or at the margin
    working: (1 × 100 + 0.5 × 150) ÷ 1.5 = 116.666… The dearest bid with energy is 160.
    on: 2025-01-01
    for: {area: A}
    tables:
      areas: |
        area,bidding_zone,pricing
        A,A,mean
      activations: |
        area,direction,energy_mwh,price_eur_mwh,marginal_price_eur_mwh
        A,up,1,100,100
        A,up,0.5,150,160
        A,up,0,900,900
        A,down,0.25,20,20
    expect: {up_energy: 1.5 MWh, down_energy: 0.25 MWh, system_direction: short, single_price: 116.67 EUR/MWh}
    also:
      - {given: {pricing: marginal}, expect: {single_price: 160 EUR/MWh, down_price: 20 EUR/MWh}}

  - case: A long area has the price of down energy
    working: (1 × 30 + 0.5 × 20) ÷ 1.5 = 26.666… The cheapest bid with energy is 10.
    on: 2025-01-01
    for: {area: A}
    tables:
      areas: |
        area,bidding_zone,pricing
        A,A,mean
      activations: |
        area,direction,energy_mwh,price_eur_mwh,marginal_price_eur_mwh
        A,down,1,30,30
        A,down,0.5,20,10
        A,down,0,-500,-500
        A,up,0.25,100,100
    expect: {system_direction: long, single_price: 26.67 EUR/MWh}
    also:
      - {given: {pricing: marginal}, expect: {single_price: 10 EUR/MWh, up_price: 100 EUR/MWh}}

  - case: Equal activations count as short, and none at all as balanced
    on: 2025-01-01
    given: {up_energy: 0.5 MWh, down_energy: 0.5 MWh}
    expect: {system_direction: short}

  - case: With no activation the price is the value of avoided activation, with no components
    on: 2025-01-01
    for: {area: A}
    given: {avoided_activations.price: 85 EUR/MWh, additional_components: 7 EUR/MWh}
    tables:
      areas: |
        area,bidding_zone,pricing
        A,A,mean
      activations: |
        area,direction,energy_mwh,price_eur_mwh
        A,up,0,100
        A,down,0,20
    expect: {system_direction: balanced, single_price: 85 EUR/MWh, mean_up_price: none, mean_down_price: none}

  - case: Components move the price against those who add to the imbalance
    working: 40 + 5 + 2 = 47. Short, 100 + 47 = 147. Long, 30 − 47 = −17.
    on: 2025-01-01
    given:
      system_direction: short
      up_price: 100 EUR/MWh
      down_price: 30 EUR/MWh
      with_scarcity: true
      with_incentive: true
      with_neutrality: true
      scarcity: 40 EUR/MWh
      incentive: 5 EUR/MWh
      neutrality: 2 EUR/MWh
    expect: {single_price: 147 EUR/MWh, components_are_used: met}
    also:
      - {given: {system_direction: long}, expect: {single_price: -17 EUR/MWh}}
      - {given: {with_scarcity: false}, expect: {single_price: 107 EUR/MWh, components_are_used: breached}}
      - {given: {with_incentive: false}, expect: {single_price: 142 EUR/MWh, components_are_used: breached}}
      - {given: {with_neutrality: false}, expect: {single_price: 145 EUR/MWh, components_are_used: breached}}

  - case: An area with no components needs none, and one with a component needs its figure
    on: 2025-01-01
    given: {with_scarcity: false, with_incentive: false, with_neutrality: false}
    expect: {additional_components: 0 EUR/MWh, components_are_used: met}
    also:
      - {given: {with_scarcity: true}, expect: {additional_components: unknown}}

  - case: Dual pricing applies only in a period that is marked as approved
    on: 2025-01-01
    given: {system_direction: short, single_price: 120 EUR/MWh, avoided_activation_value: 85 EUR/MWh}
    expect: {dual_pricing_approved: false, surplus_price: 120 EUR/MWh, deficit_price: 120 EUR/MWh}
    also:
      - {given: {approved: false}, expect: {surplus_price: 120 EUR/MWh}}
      - {given: {system_direction: long}, expect: {deficit_price: 120 EUR/MWh}}
      - {given: {approved: true}, expect: {surplus_price: 85 EUR/MWh, deficit_price: 120 EUR/MWh}}
      - given: {approved: true, system_direction: long, single_price: 30 EUR/MWh}
        expect: {surplus_price: 30 EUR/MWh, deficit_price: 85 EUR/MWh}

  - case: The fee is the imbalance times its direction's price, rounded half away from zero
    working: 0.5 × 85.01 = 42.505, and −0.5 × 120.01 = −60.005. The cost is 0.5 × (90 − 85.01) = 2.495.
    on: 2025-01-01
    given:
      area: A
      imbalance: 0.5 MWh
      surplus_price: 85.01 EUR/MWh
      deficit_price: 120.01 EUR/MWh
      day_ahead.price: 90 EUR/MWh
    tables:
      areas: |
        area,bidding_zone,pricing
        A,A,mean
    expect: {imbalance_fee: 42.51 EUR, imbalance_cost: 2.495 EUR}
    also:
      - {given: {imbalance: -0.5 MWh}, expect: {imbalance_fee: -60.01 EUR}}
      - {given: {imbalance: 0 MWh}, expect: {applied_price: 85.01 EUR/MWh, imbalance_fee: 0 EUR}}

  - case: A mean on a half cent is rounded away from zero
    working: (1 × 100.00 + 1 × 100.01) ÷ 2 = 100.005
    on: 2025-01-01
    for: {area: A}
    tables:
      areas: |
        area,bidding_zone,pricing
        A,A,mean
      activations: |
        area,direction,energy_mwh,price_eur_mwh
        A,up,1,100.00
        A,up,1,100.01
    expect: {mean_up_price: 100.01 EUR/MWh}
