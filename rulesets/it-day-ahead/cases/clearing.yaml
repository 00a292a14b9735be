cases:
  - case: On a vertical step the price is the middle of the range
    working: Any price from 40 to 60.00001 clears 100 MWh. The middle, 50.000005, rounds away from zero.
    on: 2020-06-01
    tables:
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,100,40
        NORD,buy,100,60.00001
    expect:
      lowest_price[NORD]: 40 EUR/MWh
      highest_price[NORD]: 60.00001 EUR/MWh
      price[NORD]: 50.00001 EUR/MWh
      purchases[NORD]: 100 MW

  - case: A flow-based grid
    working: >
      CNOR imports 10, so the branch carries 0.5 x - 2.5 when NORD exports x. Its margin of 40 allows x = 85,
      and CSUD makes the other 25 at 50. The branch is worth (50 - 10) / 0.5 = 80, so CNOR pays 50 - 0.25 x 80.
    on: 2020-06-01
    tables:
      branches: |
        branch,margin_mw
        spine,40
      ptdf: |
        branch,zone,factor
        spine,NORD,0.5
        spine,CNOR,0.25
        spine,CSUD,0
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,200,10
        CSUD,sell,200,50
        CNOR,buy,10,
        CSUD,buy,100,
    expect:
      accepted[1]: 85 MWh
      accepted[2]: 25 MWh
      branch_flow[spine]: 40 MWh
      price[NORD]: 10 EUR/MWh
      price[CNOR]: 30 EUR/MWh
      price[CSUD]: 50 EUR/MWh
      pun: 48.18182 EUR/MWh
      on_grid[CNOR]: true

  - case: A zone whose demand cannot be met is cut, at the cap
    working: Sicily needs 100, makes 30 and imports 50, so 20 go unserved. Its net cost is 30 x 80 + 20 x 3,000.
    on: [2021-01-01, 2025-03-31]
    tables: &short
      limits: |
        from_zone,to_zone,limit_mw
        CALA,SICI,50
        SICI,CALA,0
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        SICI,buy,100,
        SICI,sell,30,80
        CALA,sell,200,40
    expect:
      accepted[1]: 80 MWh
      unserved_demand[SICI]: 20 MWh
      price[SICI]: 3000 EUR/MWh
      price[CALA]: 40 EUR/MWh
      net_cost[SICI]: 62400 EUR
      demand_is_met[SICI]: breached

  - case: The cap is 4,000 from April 2025
    on: 2025-04-01
    tables: *short
    expect:
      price[SICI]: 4000 EUR/MWh

  - case: Supply at any price that cannot be sold is cut, at the floor
    on: 2025-03-31
    tables: &long
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        SARD,sell,100,
        SARD,buy,70,20
    expect:
      unsold_supply[SARD]: 30 MWh
      price[SARD]: 0 EUR/MWh
      supply_is_sold[SARD]: breached

  - case: The floor is -500 from April 2025
    working: The net cost is 30 x 500 for what is cut, less 70 x 20 for the bid.
    on: 2025-04-01
    tables: *long
    expect:
      price[SARD]: -500 EUR/MWh
      net_cost[SARD]: 13600 EUR

  - case: Fixed exchanges shift what the zone must make
    working: 100 of demand, 20 exported and 70 imported leave 50, which the offer at 30 covers.
    on: 2025-04-01
    tables:
      fixed_exports: |
        zone,to_zone,energy_mwh
        NORD,SVIZ,-70
        NORD,SLOV,20
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,60,30
        NORD,sell,60,90
        NORD,buy,100,
    expect:
      accepted[1]: 50 MWh
      price[NORD]: 30 EUR/MWh
      exports_leave_a_zone[NORD, SVIZ]: met
      exports_leave_the_auction[NORD, SVIZ]: met

  - case: A fixed export from a zone that is gone, or into a zone of the auction, is a fault
    on: 2025-04-01
    tables:
      fixed_exports: |
        zone,to_zone,energy_mwh
        ROSN,GREC,10
        NORD,FRAN,10
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        FRAN,sell,60,30
    expect:
      takes_part[NORD]: true
      exports_leave_a_zone[ROSN, GREC]: breached
      exports_leave_the_auction[NORD, FRAN]: breached
      zones_are_on_the_grid[FRAN]: breached

  - case: A limit in one direction only is a fault, and a link to a zone that is gone is not used
    on: 2021-01-01
    tables:
      limits: |
        from_zone,to_zone,limit_mw
        NORD,CNOR,100
        SUD,ROSN,100
        ROSN,SICI,100
    expect:
      limits_go_both_ways[NORD, CNOR]: breached
      on_grid[NORD]: true
      on_grid[CNOR]: true
      on_grid[SUD]: false
      link_in_use[ROSN, SICI]: false

  - case: In a quarter-hour a limit of 100 MW carries 25 MWh
    on: 2025-10-01
    tables:
      limits: |
        from_zone,to_zone,limit_mw
        NORD,CNOR,100
        CNOR,NORD,100
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,100,30
        CNOR,sell,100,70.001
        CNOR,buy,45,
    expect:
      market_time_unit: 15 min
      flow[NORD, CNOR]: 25 MWh
      purchases[CNOR]: 180 MW
      purchase_cost[CNOR]: 3150.05 EUR
      congestion_rent[NORD, CNOR]: 1000.03 EUR

  - case: In a quarter-hour a margin of 40 MW carries 10 MWh
    on: 2025-10-01
    tables:
      branches: |
        branch,margin_mw
        spine,40
      ptdf: |
        branch,zone,factor
        spine,NORD,1
        spine,CNOR,0
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,100,30
        CNOR,buy,45,70
    expect:
      branch_flow[spine]: 10 MWh

  - case: Periods are hours until September 2025
    on: [2011-01-01, 2025-09-30]
    expect:
      market_time_unit: 60 min

  - case: An order for a quarter of an hourly period is a fault
    on: 2025-09-30
    tables:
      orders: |
        zone,minutes,side,energy_mwh
        NORD,60,buy,10
        NORD,15,buy,10
    expect:
      orders_fill_their_period[1]: met
      orders_fill_their_period[2]: breached

  - case: Half a watt-hour rounds away from zero
    on: 2020-06-01
    tables:
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,10,40
        NORD,buy,1.0000005,
    expect:
      accepted[2]: 1.000001 MWh
      purchases[NORD]: 1.000001 MW

  - case: With no auction at all, no zone is missing from it
    on: 2020-06-01
    expect:
      pun_is_national[NORD]: none
