cases:
  # Regulation 2017/2195

  - case: The TSO pays when the imbalance times the price is positive, and is paid when it is negative
    working: 2 × 50 = 100 for the surplus, and −2 × 80 = −160 for the deficit.
    on: 2018-12-18
    given:
      zone: NORD
      blended: false
      imbalance: 2 MWh
      surplus_price: 50 EUR/MWh
      deficit_price: 80 EUR/MWh
      imbalance_fee: 100 EUR
    expect: {priced_imbalance: 100 EUR, payment_direction: met}
    also:
      - {given: {imbalance_fee: -100 EUR}, expect: {payment_direction: breached, fee_at_stake: 100 EUR}}
      - {given: {imbalance_fee: 0 EUR}, expect: {payment_direction: breached}}
      - given: {imbalance: -2 MWh, imbalance_fee: -160 EUR}
        expect: {priced_imbalance: -160 EUR, payment_direction: met}
      - {given: {imbalance: -2 MWh}, expect: {payment_direction: breached}}
      - {given: {imbalance: -2 MWh, imbalance_fee: 0 EUR}, expect: {payment_direction: breached}}
      - {given: {imbalance: 0 MWh}, expect: {payment_direction: none}}
      - {given: {blended: true}, expect: {payment_direction: none}}
      - {on: 2018-12-17, expect: {payment_direction: none, priced_imbalance: unknown, fee_at_stake: unknown}}

  - case: A cent is a payment, and at a price of zero nobody pays
    on: 2018-12-18
    given: {zone: NORD, blended: false, imbalance: 0.01 MWh, surplus_price: 1 EUR/MWh, imbalance_fee: 0.01 EUR}
    expect: {payment_direction: met}
    also:
      - {given: {surplus_price: -1 EUR/MWh, imbalance_fee: -0.01 EUR}, expect: {payment_direction: met}}
      - {given: {surplus_price: 0 EUR/MWh, imbalance_fee: 0 EUR}, expect: {payment_direction: met}}
      - {given: {surplus_price: 0 EUR/MWh}, expect: {payment_direction: breached}}
      - {given: {surplus_price: 0 EUR/MWh, imbalance_fee: -0.01 EUR}, expect: {payment_direction: breached}}

  - case: With only up energy, a deficit pays at least its mean price
    working: −0.5 × 120 = −60. A unit that pays 59.99 is a cent better off.
    on: 2018-12-18
    given: {zone: NORD, mean_up_price: 120 EUR/MWh, mean_down_price: none, imbalance: -0.5 MWh, imbalance_fee: -60 EUR}
    expect: {price_bound: 120 EUR/MWh, deficit_price_floor: met, surplus_price_cap: none, one_bound_holds: none}
    also:
      - {given: {imbalance_fee: -70 EUR}, expect: {deficit_price_floor: met, gain_beyond_bound: 0 EUR}}
      - {given: {imbalance_fee: -59.99 EUR}, expect: {deficit_price_floor: breached, gain_beyond_bound: 0.01 EUR}}
      - given: {imbalance: 0.5 MWh}
        expect: {price_bound: none, gain_beyond_bound: 0 EUR, deficit_price_floor: none, surplus_price_cap: none}
      - {given: {imbalance: 0 MWh}, expect: {deficit_price_floor: none, price_bound: none}}
      - on: 2018-12-17
        expect: {deficit_price_floor: none, price_bound: unknown, gain_beyond_bound: unknown}

  - case: With only down energy, a surplus is paid at most its mean price
    working: 0.5 × 30 = 15. A unit that is paid 20 is 5 better off.
    on: 2018-12-18
    given: {zone: NORD, mean_up_price: none, mean_down_price: 30 EUR/MWh, imbalance: 0.5 MWh, imbalance_fee: 15 EUR}
    expect: {surplus_price_cap: met, deficit_price_floor: none, one_bound_holds: none}
    also:
      - {given: {imbalance_fee: 20 EUR}, expect: {surplus_price_cap: breached, gain_beyond_bound: 5 EUR}}
      - {given: {imbalance: -0.5 MWh}, expect: {surplus_price_cap: none, deficit_price_floor: none}}
      - {given: {imbalance: 0 MWh}, expect: {surplus_price_cap: none}}
      - {on: 2018-12-17, expect: {surplus_price_cap: none}}

  - case: With no activation, the value of avoided activation is both the floor and the cap
    working: At 95 against 90, a surplus of 2 gains 10, and a deficit of 2 gains nothing.
    on: 2018-12-18
    given:
      zone: NORD
      mean_up_price: none
      mean_down_price: none
      avoided_activation_value: 90 EUR/MWh
      imbalance: 2 MWh
      imbalance_fee: 190 EUR
    expect: {surplus_price_cap: breached, gain_beyond_bound: 10 EUR}
    also:
      - {given: {imbalance: -2 MWh, imbalance_fee: -190 EUR}, expect: {deficit_price_floor: met}}

  - case: With activation both ways, one of the two bounds is enough
    working: The floor is 120 and the cap 30. A surplus of 0.5 at 120 gains 0.5 × 90 = 45, but the floor holds.
    on: 2018-12-18
    given:
      zone: NORD
      mean_up_price: 120 EUR/MWh
      mean_down_price: 30 EUR/MWh
      surplus_price: 120 EUR/MWh
      deficit_price: 120 EUR/MWh
      imbalance: 0.5 MWh
      imbalance_fee: 60 EUR
    expect: {one_bound_holds: met, gain_beyond_bound: 45 EUR, surplus_price_cap: none}
    also:
      - {given: {deficit_price: 130 EUR/MWh}, expect: {one_bound_holds: met}}
      - {given: {deficit_price: 119 EUR/MWh}, expect: {one_bound_holds: breached}}
      - {given: {deficit_price: 119 EUR/MWh, imbalance_fee: 15 EUR}, expect: {one_bound_holds: met}}
      - given: {imbalance: -0.5 MWh, imbalance_fee: -15 EUR, surplus_price: 30 EUR/MWh}
        expect: {one_bound_holds: met, deficit_price_floor: none}
      - given: {imbalance: -0.5 MWh, imbalance_fee: -15 EUR, surplus_price: 31 EUR/MWh}
        expect: {one_bound_holds: breached}
      - {given: {imbalance: 0 MWh}, expect: {one_bound_holds: none}}
      - {on: 2018-12-17, expect: {one_bound_holds: none}}

  - case: Hourly periods are exempt from art. 53 for as long as 474/2020 says
    on: [2020-12-18, 2024-12-31]
    minutes: 60
    expect: {quarter_hour_period: exempt}
    also:
      - {minutes: 15, expect: {quarter_hour_period: met}}
      - {on: 2020-12-17, expect: {quarter_hour_period: none}}
      - {on: 2025-01-01, expect: {quarter_hour_period: breached}}
      - {scenario: {without: [474/2020]}, expect: {quarter_hour_period: breached}}
      - {scenario: {without: [2017/2195]}, expect: {quarter_hour_period: none}}

  # ACER Decision 18/2020

  - case: A fee that is not the imbalance times the one price is dual pricing
    working: 0.5 × 40 = 20, and the dual scheme pays 0.5 × 25 = 12.50.
    on: 2022-01-15
    given: {zone: NORD, imbalance: 0.5 MWh, single_price: 40 EUR/MWh, imbalance_fee: 12.50 EUR}
    expect: {single_pricing: breached, departure_from_single_price: 7.50 EUR}
    also:
      - {given: {imbalance_fee: 20 EUR}, expect: {single_pricing: met}}
      - {given: {dual_pricing_approved: true}, expect: {single_pricing: exempt}}
      - {given: {imbalance: 0 MWh}, expect: {single_pricing: none}}
      - {on: 2022-01-14, expect: {single_pricing: none, departure_from_single_price: unknown}}

  - case: The six southern zones were one price area until 523/2021
    on: [2022-01-15, 2022-03-31]
    given: {zone: SICI}
    expect: {price_areas: breached}
    also:
      - {given: {zone: NORD}, expect: {price_areas: met}}
      - {on: 2022-04-01, expect: {price_areas: met}}
      - {on: 2022-01-14, expect: {price_areas: none}}

  # The Italian settlement in those terms

  - case: A dual unit would get the marginal price with the sign, and the zonal price against it
    on: 2018-12-18
    given:
      zone: NORD
      scheme: dual
      sign: positive
      zonal_price: 60 EUR/MWh
      marginal_price: 20 EUR/MWh
      imbalance: -0.5 MWh
    expect: {surplus_price: 20 EUR/MWh, deficit_price: 60 EUR/MWh, blended: false}
    also:
      - {given: {imbalance: 0.5 MWh}, expect: {surplus_price: 20 EUR/MWh, deficit_price: 60 EUR/MWh}}
      - {given: {marginal_price: none}, expect: {surplus_price: 60 EUR/MWh}}
      - given: {sign: negative, marginal_price: 150 EUR/MWh, imbalance: 0.5 MWh}
        expect: {surplus_price: 60 EUR/MWh, deficit_price: 150 EUR/MWh}
      - {given: {sign: negative, marginal_price: none, imbalance: 0.5 MWh}, expect: {deficit_price: 60 EUR/MWh}}
      - {given: {sign: negative}, expect: {surplus_price: 60 EUR/MWh}}
      - {given: {marginal_price: 150 EUR/MWh, imbalance: 0.5 MWh}, expect: {deficit_price: 60 EUR/MWh}}
      - {on: 2018-12-17, expect: {surplus_price: unknown, deficit_price: unknown, blended: unknown}}

  - case: In the direction of its own imbalance, a dual unit has the dual price, whatever an act makes that
    on: 2018-12-18
    given: {zone: NORD, scheme: dual, sign: zero, zonal_price: 60 EUR/MWh, dual_price: 77 EUR/MWh, imbalance: 0.5 MWh}
    expect: {surplus_price: 77 EUR/MWh, deficit_price: 60 EUR/MWh}
    also:
      - {given: {imbalance: -0.5 MWh}, expect: {surplus_price: 60 EUR/MWh, deficit_price: 77 EUR/MWh}}
      - {given: {imbalance: 0 MWh}, expect: {surplus_price: 60 EUR/MWh, deficit_price: 60 EUR/MWh}}

  - case: The other schemes have one price for both directions, and those with bands blend it with another
    on: 2018-12-18
    given:
      zone: NORD
      scheme: single
      sign: positive
      imbalance: 1 MWh
      single_price: 40 EUR/MWh
      zonal_price: 60 EUR/MWh
      marginal_price: 20 EUR/MWh
    expect: {surplus_price: 40 EUR/MWh, deficit_price: 40 EUR/MWh, blended: false}
    also:
      - {given: {scheme: zonal}, expect: {surplus_price: 60 EUR/MWh, deficit_price: 60 EUR/MWh, blended: false}}
      - given: {scheme: zonal, sign: negative, marginal_price: 150 EUR/MWh, imbalance: -1 MWh}
        expect: {deficit_price: 60 EUR/MWh}
      - {given: {scheme: equalised}, expect: {surplus_price: 40 EUR/MWh, blended: true}}
      - {given: {scheme: mixed}, expect: {deficit_price: 40 EUR/MWh, blended: true}}

  - case: The means count secondary reserve, and not the scheduling phase
    working: Up, (1 × 100 + 0.5 × 150) ÷ 1.5 = 116.666… Down, (0.5 × 20 + 1 × 30) ÷ 1.5 = 26.666…
    on: 2018-12-18
    tables:
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,phase,service
        NORD,up,1,100,real_time,manual
        NORD,up,0.5,150,real_time,secondary
        NORD,up,9,300,scheduling,manual
        NORD,down,0.5,20,real_time,manual
        NORD,down,1,30,real_time,secondary
        NORD,down,9,0,scheduling,manual
    expect: {mean_up_price: 116.667 EUR/MWh, mean_down_price: 26.667 EUR/MWh}
    also:
      - tables:
          balancing: |
            zone,direction,energy_mwh,price_eur_mwh
            NORD,up,0,100
            NORD,down,0,20
        expect: {mean_up_price: none, mean_down_price: none}
      - {on: 2018-12-17, expect: {mean_up_price: unknown, mean_down_price: unknown}}

  - case: The value of avoided activation is the plain mean of the zones, poles aside
    working: Five southern zones in 2018, and (4 × 100 + 110) ÷ 5 = 102.
    on: 2018-12-18
    for: {zone: SUD}
    given:
      avoided_activations.price: 100 EUR/MWh
      avoided_activations.price[SICI]: 110 EUR/MWh
    expect: {avoided_activation_value: 102 EUR/MWh, dual_pricing_approved: false, area_is_bidding_zone: false}
    also:
      - on: 2018-12-17
        expect: {avoided_activation_value: unknown, dual_pricing_approved: unknown, area_is_bidding_zone: unknown}

  # The impact study

  - case: A deficit bought above the day-ahead price is a cost, not rounded
    working: −0.125 × (100 − 150.001) = 6.250125. Under the dual scheme, −0.125 × 100 + 20 = 7.50.
    on: [2010-01-01, 2025-01-01]
    given:
      zone: NORD
      scheme: single
      imbalance: -0.125 MWh
      zonal_price: 100 EUR/MWh
      single_price: 150.001 EUR/MWh
    expect: {imbalance_cost: 6.250125 EUR}
    also:
      - {given: {scheme: dual, imbalance_fee: -20 EUR}, expect: {imbalance_cost: 7.50 EUR}}

equivalent:
  - act: 2017/2195
    rule: priced_imbalance
    was: imbalance > 0 MWh
    becomes: imbalance >= 0 MWh
    reason: No imbalance comes to nothing at either price.
  - act: 474/2020
    rule: quarter_hour_period
    was: from 2020-12-18
    becomes: from 2020-12-17
    reason: Until art. 53 applies there is no breach to excuse.
