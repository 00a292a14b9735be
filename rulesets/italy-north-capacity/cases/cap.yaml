cases:
  - case: The cap is 10% of last year's capacity, plus 10% of a new link's
    working: 10% of 600; and 10% of 400 + 1,000. This year's figure plays no part.
    on: [2024-01-01, 2024-12-31]
    tables:
      capacities: &capacities |
        from_zone,to_zone,year,available_mw
        BSP,NORD,2023,600
        BSP,NORD,2024,900
        NORD,BSP,2023,400
      border_terms: |
        from_zone,to_zone,days_ahead,new_capacity_mw
        BSP,NORD,7,0
        NORD,BSP,7,1000
    expect:
      cap[BSP, NORD]: 60 MW
      cap[NORD, BSP]: 140 MW
      exception_is_allowed[BSP, NORD]: met

  - case: The cap may be waived at two days' notice, and not at three
    on: 2024-06-05
    tables:
      capacities: *capacities
      border_terms: |
        from_zone,to_zone,days_ahead,cap_waived
        BSP,NORD,2,true
        NORD,BSP,3,true
    expect:
      cap[BSP, NORD]: 600 MW
      cap[NORD, BSP]: 40 MW
      exception_is_allowed[BSP, NORD]: none
      exception_is_allowed[NORD, BSP]: breached

  - case: On a direct-current link the cap may be waived, and holds unless it is
    on: 2024-06-05
    tables:
      capacities: *capacities
      border_terms: |
        from_zone,to_zone,days_ahead,direct_current,cap_waived
        BSP,NORD,7,true,true
        NORD,BSP,1,true,false
    expect:
      cap[BSP, NORD]: 600 MW
      cap[NORD, BSP]: 40 MW
      exception_is_allowed[BSP, NORD]: met

  - case: The regulators may set another limit only at short notice
    on: 2024-06-05
    tables:
      capacities: *capacities
      border_terms: |
        from_zone,to_zone,days_ahead,regulators_limit_mw
        BSP,NORD,1,120
        NORD,BSP,3,120
    expect:
      cap[BSP, NORD]: 120 MW
      cap[NORD, BSP]: 40 MW
      exception_is_allowed[NORD, BSP]: breached

  - case: An additional limit can only lower the cap
    on: 2024-06-05
    tables:
      capacities: *capacities
      border_terms: |
        from_zone,to_zone,days_ahead,additional_limit_mw
        BSP,NORD,7,50
        NORD,BSP,7,50
    expect:
      cap[BSP, NORD]: 50 MW
      cap[NORD, BSP]: 40 MW
