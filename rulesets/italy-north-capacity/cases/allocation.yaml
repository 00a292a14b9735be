cases:
  - case: The 10% cap binds
    working: >
      Slovenian reserve costs 5 against NORD's 20, which beats the 4 that energy would gain, so all 60 MW of the cap
      are used. One more MW would save 15, and 15 x 60 = 900 is shared in halves.
    on: 2024-06-05
    for: &import {from_zone: BSP, to_zone: NORD, zone: NORD, product: aFRR, direction: up}
    given:
      forecast_value: 4 EUR/MWh
    tables: &market
      day_ahead: &prices |
        zone,price_eur_mwh
        NORD,100
        BSP,90
      capacities: &capacities |
        from_zone,to_zone,year,available_mw
        BSP,NORD,2023,600
        NORD,BSP,2023,600
      border_terms: &terms |
        from_zone,to_zone,days_ahead
        BSP,NORD,7
        NORD,BSP,7
      demands: |
        zone,product,direction,demand_mw
        NORD,aFRR,up,100
        BSP,aFRR,up,30
      bids: &bids |
        zone,product,direction,quantity_mw,bid_price_eur_mwh
        NORD,aFRR,up,200,20
        BSP,aFRR,up,200,5
    expect:
      allocated: 60 MW
      exchanged: 60 MW
      shared: 0 MW
      allocated[NORD, BSP, aFRR, up]: 0 MW
      accepted[1]: 40 MW
      accepted[2]: 90 MW
      procurement_cost: 800 EUR
      capacity_price: 15 EUR/MWh
      congestion_income: 900 EUR
      from_zone_income: 450 EUR
      to_zone_income: 450 EUR
      price_set_by: "the cap of BSP → NORD, 60: one more unit would save 15"
      demands_have_prices: met
      demands_have_prices[FR, aFRR, up]: breached
      border_in_use[FR, NORD]: false
      border_in_use[NORD, FR]: false
      exchange_in_use[BSP, NORD, RR, up]: false

  - case: A tie goes to energy
    working: Reserve would save 20 - 5, exactly what energy would gain.
    on: 2024-06-05
    for: *import
    given:
      forecast_value: 15 EUR/MWh
    tables: *market
    expect:
      allocated: 0 MW
      congestion_income: 0 EUR

  - case: A cent less for energy, and reserve has the capacity
    on: 2024-06-05
    for: *import
    given:
      forecast_value: 14.99 EUR/MWh
    tables: *market
    expect:
      allocated: 60 MW

  - case: A margin for energy turns that into a tie again
    on: 2024-06-05
    for: *import
    given:
      forecast_value: 14.99 EUR/MWh
      energy_margin: 0.01 EUR/MWh
    tables: *market
    expect:
      allocated: 0 MW

  - case: Where nothing binds, capacity has no price
    working: All of NORD's 100 MW come from Slovenia, well within a cap of 500.
    on: 2024-06-05
    for: *import
    given:
      forecast_value: 0 EUR/MWh
      cap: 500 MW
    tables: *market
    expect:
      allocated: 100 MW
      capacity_price: 0 EUR/MWh

  - case: A minimum of local reserve holds the import back
    working: NORD must buy 70 of its 100 at home.
    on: 2024-06-05
    for: *import
    given:
      forecast_value: 4 EUR/MWh
      local_minimum[NORD, aFRR, up]: 70 MW
    tables: *market
    expect:
      allocated: 30 MW
      procured_locally: 70 MW

  - case: Sharing spares a purchase, within the tolerance band
    working: >
      NORD counts 25 MW that Slovenia holds for itself, which saves 20 on each. The other 35 MW of the cap carry
      an exchange, so NORD buys 40 and Slovenia 65. Only the exchange earns income, 15 x 35.
    on: 2024-06-05
    for: *import
    given:
      forecast_value: 4 EUR/MWh
      tolerance_band[NORD, aFRR, up]: 25 MW
    tables: *market
    expect:
      allocated: 60 MW
      shared: 25 MW
      exchanged: 35 MW
      met_by_sharing: 25 MW
      accepted[1]: 40 MW
      accepted[2]: 65 MW
      congestion_income: 525 EUR

  - case: Nothing is netted between products or directions
    working: >
      Upward aFRR held in Slovenia and downward aFRR held in NORD both need the 60 MW toward NORD. The first saves 15
      and takes its 40; the second saves 10 and gets the other 20. Upward RR going the other way frees nothing.
    on: 2024-06-05
    given:
      forecast_value: 4 EUR/MWh
    tables:
      day_ahead: *prices
      capacities: *capacities
      border_terms: *terms
      demands: |
        zone,product,direction,demand_mw
        NORD,aFRR,up,40
        BSP,aFRR,up,0
        NORD,aFRR,down,0
        BSP,aFRR,down,50
        NORD,RR,up,0
        BSP,RR,up,50
        NORD,mFRR,up,0
      bids: |
        zone,product,direction,quantity_mw,bid_price_eur_mwh
        NORD,aFRR,up,200,20
        BSP,aFRR,up,200,5
        NORD,aFRR,down,200,2
        BSP,aFRR,down,200,12
        NORD,RR,up,200,1
        BSP,RR,up,200,9
        NORD,mFRR,up,0,0
    expect:
      allocated[BSP, NORD, aFRR, up]: 40 MW
      allocated[BSP, NORD, aFRR, down]: 20 MW
      allocated[NORD, BSP, RR, up]: 50 MW
      exchange_in_use[BSP, NORD, mFRR, up]: false
      exchange_in_use[NORD, BSP, mFRR, up]: false

  - case: A quarter-hour, with bids that share pro rata and an odd cent
    working: >
      Slovenia's 30 + 10 MW fall on its two bids as one to two. The income is 15.00399 x 10 / 4 = 37.509975, and
      half of 37.51 is 18.755. NORD's 90 MW cost 90 x 20.00399 / 4 = 450.089775.
    on: 2025-10-01
    for: *import
    given:
      forecast_value: 4 EUR/MWh
      cap: 10 MW
    tables:
      day_ahead: *prices
      demands: |
        zone,product,direction,demand_mw
        NORD,aFRR,up,100
        BSP,aFRR,up,30
      bids: |
        zone,product,direction,quantity_mw,bid_price_eur_mwh
        NORD,aFRR,up,200,20.00399
        BSP,aFRR,up,100,5
        BSP,aFRR,up,200,5
    expect:
      market_time_unit: 15 min
      accepted[2]: 13.333333 MW
      accepted[3]: 26.666667 MW
      capacity_price: 15.00399 EUR/MWh
      congestion_income: 37.51 EUR
      from_zone_income: 18.76 EUR
      to_zone_income: 18.75 EUR
      procurement_cost: 450.09 EUR

  - case: Periods are hours until September 2025, and every border has NORD at one end
    on: [2011-01-01, 2025-09-30]
    given:
      priced: true
    expect:
      market_time_unit: 60 min
      border_in_use[FR, NORD]: true
      border_in_use[NORD, AT]: true
      border_in_use[AT, BSP]: false
      border_in_use[NORD, NORD]: false

  - case: A bid for a quarter of an hourly period is a fault
    on: 2025-09-30
    tables:
      bids: |
        zone,product,direction,minutes,quantity_mw,bid_price_eur_mwh
        NORD,aFRR,up,60,10,5
        NORD,aFRR,up,15,10,5
    expect:
      bids_fill_their_period[1]: met
      bids_fill_their_period[2]: breached

  - case: A zone with no partner needs no cap and no forecast, and halves round away from zero
    working: 1.0000005 MW is 1.000001 to the watt. 1.005 MW at 1 EUR/MWh costs 1.005 EUR.
    on: 2024-06-05
    tables:
      day_ahead: *prices
      demands: |
        zone,product,direction,demand_mw
        NORD,aFRR,up,1.0000005
        NORD,RR,up,1.005
      bids: |
        zone,product,direction,quantity_mw,bid_price_eur_mwh
        NORD,aFRR,up,10,1
        NORD,RR,up,10,1
    expect:
      accepted[1]: 1.000001 MW
      procurement_cost[NORD, RR, up]: 1.01 EUR
