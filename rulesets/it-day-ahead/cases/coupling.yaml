cases:
  - case: The 18 zones of 2011 split into Slovenia, Sicily and the rest
    working: >
      Slovenia sells 100 at home and fills its 100 to NORD, at 30. Sicily needs 150, imports its limit of 50, and
      takes 40 from Priolo and 60 at 90. The rest need 880 and Sicily's 50. They get 100 from Slovenia and 530
      from offers below 60, so NORD's offer at 60 gives the last 300. The PUN is (850 x 60 + 150 x 90) / 1000.
    on: 2011-01-01
    tables:
      limits: |
        from_zone,to_zone,limit_mw
        NORD,CNOR,1000
        CNOR,NORD,1000
        CNOR,CSUD,1000
        CSUD,CNOR,1000
        CSUD,SUD,1000
        SUD,CSUD,1000
        SUD,ROSN,1000
        ROSN,SUD,1000
        ROSN,SICI,50
        SICI,ROSN,50
        SICI,PRGP,1000
        PRGP,SICI,1000
        SUD,FOGN,1000
        FOGN,SUD,1000
        SUD,BRNN,1000
        BRNN,SUD,1000
        BRNN,GREC,1000
        GREC,BRNN,1000
        NORD,MFTV,1000
        MFTV,NORD,1000
        NORD,FRAN,1000
        FRAN,NORD,1000
        NORD,SVIZ,1000
        SVIZ,NORD,1000
        NORD,AUST,1000
        AUST,NORD,1000
        NORD,SLOV,1000
        SLOV,NORD,1000
        NORD,BSP,100
        BSP,NORD,100
        CNOR,CORS,1000
        CORS,CNOR,1000
        CORS,SARD,1000
        SARD,CORS,1000
        SARD,CSUD,1000
        CSUD,SARD,1000
      orders: |
        zone,side,energy_mwh,price_eur_mwh,order
        NORD,sell,600,60,gas
        SICI,sell,200,90,oil
        BSP,sell,400,30,hydro
        FRAN,sell,100,20,
        SVIZ,sell,100,25,
        AUST,sell,50,28,
        SLOV,sell,20,29,
        BRNN,sell,100,35,
        MFTV,sell,50,40,
        FOGN,sell,50,42,
        ROSN,sell,60,45,
        PRGP,sell,40,70,
        NORD,buy,500,,
        CNOR,buy,100,,
        CSUD,buy,100,,
        SUD,buy,100,,
        SICI,buy,150,,
        SARD,buy,50,,
        CORS,buy,10,,
        GREC,buy,20,,
        BSP,buy,100,,
    expect:
      zones_taking_part: 18
      price[BSP]: 30 EUR/MWh
      price[NORD]: 60 EUR/MWh
      price[GREC]: 60 EUR/MWh
      price[PRGP]: 90 EUR/MWh
      zonal_price[SICI]: 90 EUR/MWh
      pun: 64.5 EUR/MWh
      accepted[1]: 300 MWh
      accepted[2]: 60 MWh
      accepted[3]: 200 MWh
      flow[BSP, NORD]: 100 MWh
      flow[NORD, BSP]: -100 MWh
      congestion_rent[BSP, NORD]: 3000 EUR
      congestion_rent[NORD, BSP]: 3000 EUR
      congestion_rent[ROSN, SICI]: 1500 EUR
      purchase_cost[SICI]: 13500 EUR
      market_area[SICI]: PRGP+SICI
      price_set_by[BSP]: sell order hydro in BSP for 400 at 30, marginal with 200 accepted
      binding_limits[BSP]: BSP → NORD is full at 100
      zones_are_on_the_grid[BSP]: met
      limits_go_both_ways[NORD, BSP]: met
      demand_is_met[NORD]: met
      supply_is_sold[NORD]: met
      pun_is_national[NORD]: met
      pun_is_national[BSP]: none

  - case: In an odd month, GME's offer comes before BSP's at the same price
    on: [2011-01-31, 2011-03-01]
    tables: &tie
      limits: |
        from_zone,to_zone,limit_mw
        NORD,BSP,500
        BSP,NORD,500
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,100,50
        BSP,sell,100,50
        NORD,buy,120,
    expect:
      exchange_rank[1]: 1
      exchange_rank[2]: 2
      accepted[1]: 100 MWh
      accepted[2]: 20 MWh

  - case: In an even month, BSP's offer comes first
    on: [2011-02-01, 2011-12-31]
    tables: *tie
    expect:
      accepted[1]: 20 MWh
      accepted[2]: 100 MWh

  - case: An order's own exchange outranks its time, and an earlier order outranks a later one or one with no time
    on: 2011-01-10
    tables:
      orders: |
        zone,side,energy_mwh,price_eur_mwh,exchange,submitted
        NORD,sell,100,50,BSP,2011-01-09T07:00+01:00
        NORD,sell,100,50,GME,2011-01-09T09:00+01:00
        NORD,sell,100,50,GME,2011-01-09T08:00+01:00
        NORD,sell,100,50,GME,
        NORD,buy,130,,GME,
    expect:
      accepted[1]: 0 MWh
      accepted[2]: 30 MWh
      accepted[3]: 100 MWh
      accepted[4]: 0 MWh

  - case: Orders that nothing ranks share pro rata
    working: 100 x 100/300 and 100 x 200/300.
    on: 2011-01-10
    tables:
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,sell,100,50
        NORD,sell,200,50
        NORD,buy,100,
    expect:
      accepted[1]: 33.333333 MWh
      accepted[2]: 66.666667 MWh
      zones_are_on_the_grid[NORD]: none
      pun_is_national[SUD]: breached
      pun: 50 EUR/MWh
