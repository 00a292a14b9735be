cases:
  - case: Art. 55(1), for prices above, at and below zero
    working: 0.25 × 0.04 = 0.01, and −0.25 × 0.08 = −0.02.
    on: 2018-12-18
    given: {area: A, imbalance: 0.25 MWh, surplus_price: 0.04 EUR/MWh, deficit_price: 0.08 EUR/MWh}
    tables: &one_area
      areas: |
        area,bidding_zone,pricing
        A,A,mean
    expect: {priced_imbalance: 0.01 EUR, payment_direction: met}
    also:
      - {given: {imbalance: -0.25 MWh}, expect: {priced_imbalance: -0.02 EUR, payment_direction: met}}
      - {given: {surplus_price: -0.04 EUR/MWh}, expect: {payment_direction: met, fee_at_stake: 0.01 EUR}}
      - {given: {surplus_price: 0 EUR/MWh}, expect: {payment_direction: met}}
      - {given: {imbalance_fee: -1 EUR}, expect: {payment_direction: breached}}
      - {given: {imbalance_fee: 0 EUR}, expect: {payment_direction: breached}}
      - {given: {imbalance: -0.25 MWh, imbalance_fee: 1 EUR}, expect: {payment_direction: breached}}
      - {given: {imbalance: -0.25 MWh, imbalance_fee: 0 EUR}, expect: {payment_direction: breached}}
      - {given: {surplus_price: 0 EUR/MWh, imbalance_fee: 1 EUR}, expect: {payment_direction: breached}}
      - {given: {surplus_price: 0 EUR/MWh, imbalance_fee: -1 EUR}, expect: {payment_direction: breached}}
      - {given: {imbalance: 0 MWh}, expect: {payment_direction: none}}
      - {given: {blended: true}, expect: {payment_direction: none}}
      - {on: 2018-12-17, expect: {payment_direction: none, priced_imbalance: unknown, fee_at_stake: unknown}}

  - case: Art. 55(4), which a negative component breaks
    working: The floor is 100. At 100 − 8 = 92, a deficit of 0.25 gains 2.
    on: 2018-12-18
    given:
      area: A
      system_direction: short
      mean_up_price: 100 EUR/MWh
      mean_down_price: none
      additional_components: -8 EUR/MWh
      imbalance: -0.25 MWh
    tables: *one_area
    expect: {deficit_price_floor: breached, gain_beyond_bound: 2 EUR, surplus_price_cap: none, one_bound_holds: none}
    also:
      - {given: {additional_components: 8 EUR/MWh}, expect: {deficit_price_floor: met}}
      - given: {imbalance: 0.25 MWh}
        expect: {deficit_price_floor: none, surplus_price_cap: none, gain_beyond_bound: 0 EUR}
      - {given: {imbalance: 0 MWh}, expect: {deficit_price_floor: none, price_bound: none}}
      - {on: 2018-12-17, expect: {deficit_price_floor: none, price_bound: unknown, gain_beyond_bound: unknown}}

  - case: Art. 55(5), likewise
    working: The cap is 20. At 20 + 8 = 28, a surplus of 0.25 gains 2.
    on: 2018-12-18
    given:
      area: A
      system_direction: long
      mean_up_price: none
      mean_down_price: 20 EUR/MWh
      additional_components: -8 EUR/MWh
      imbalance: 0.25 MWh
    tables: *one_area
    expect: {surplus_price_cap: breached, gain_beyond_bound: 2 EUR, one_bound_holds: none}
    also:
      - {given: {additional_components: 0 EUR/MWh}, expect: {surplus_price_cap: met}}
      - {given: {imbalance: -0.25 MWh}, expect: {surplus_price_cap: none, deficit_price_floor: none}}
      - {given: {imbalance: 0 MWh}, expect: {surplus_price_cap: none}}
      - given: {system_direction: balanced, mean_down_price: none, avoided_activation_value: 70 EUR/MWh}
        expect: {price_bound: 70 EUR/MWh, surplus_price_cap: met}
      - {on: 2018-12-17, expect: {surplus_price_cap: none}}

  - case: Art. 55(6), which only a price between the two means breaks
    on: 2018-12-18
    given:
      area: A
      system_direction: short
      mean_up_price: 100 EUR/MWh
      mean_down_price: 20 EUR/MWh
      single_price: 60 EUR/MWh
      imbalance: 0.25 MWh
    tables: *one_area
    expect: {one_bound_holds: breached, gain_beyond_bound: 10 EUR}
    also:
      - {given: {single_price: 100 EUR/MWh}, expect: {one_bound_holds: met}}
      - {given: {single_price: 20 EUR/MWh}, expect: {one_bound_holds: met}}
      - {given: {imbalance: -0.25 MWh}, expect: {one_bound_holds: breached}}
      - {given: {imbalance: -0.25 MWh, single_price: 20 EUR/MWh}, expect: {one_bound_holds: met}}
      - {given: {imbalance: 0 MWh}, expect: {one_bound_holds: none}}
      - {on: 2018-12-17, expect: {one_bound_holds: none}}

  - case: Art. 53
    on: 2020-12-18
    expect: {quarter_hour_period: met}
    also:
      - {minutes: 30, expect: {quarter_hour_period: breached}}
      - {on: 2020-12-17, expect: {quarter_hour_period: none}}

  - case: Approved dual pricing is exempt from the single price
    working: 0.25 × (100 − 70) = 7.50
    on: 2022-01-15
    given:
      area: A
      approved: true
      system_direction: short
      single_price: 100 EUR/MWh
      avoided_activation_value: 70 EUR/MWh
      imbalance: 0.25 MWh
    tables: *one_area
    expect: {single_pricing: exempt, departure_from_single_price: 7.50 EUR}
    also:
      - {given: {approved: false}, expect: {single_pricing: met}}
      - {given: {approved: false, applied_price: 70 EUR/MWh}, expect: {single_pricing: breached}}
      - {given: {imbalance: 0 MWh}, expect: {single_pricing: none}}
      - {on: 2022-01-14, expect: {single_pricing: none, departure_from_single_price: unknown}}

  - case: A bidding zone may not be cut into two price areas
    on: 2022-01-15
    given: {area: A}
    tables:
      areas: |
        area,bidding_zone,pricing
        A,WHOLE,mean
        B,CUT,mean
        C,CUT,mean
    expect: {price_areas: met}
    also:
      - {given: {area: B}, expect: {price_areas: breached}}
      - {on: 2022-01-14, expect: {price_areas: none}}

equivalent:
  - act: 2017/2195
    rule: priced_imbalance
    was: imbalance > 0 MWh
    becomes: imbalance >= 0 MWh
    reason: No imbalance comes to nothing at either price.
