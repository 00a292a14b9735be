cases:
  - case: The PUN from published prices and purchases, which leaves out a foreign zone
    working: (400 x 50 + 100 x 50 + 100 x 60 + 50 x 60 + 30 x 40 + 15 x 100 + 5 x 80) / 700 = 37,100 / 700.
    on: 2021-09-02
    tables:
      day_ahead: |
        zone,price_eur_mwh,purchases_mw
        NORD,50,400
        CNOR,50,100
        CSUD,60,100
        SUD,60,50
        CALA,40,30
        SICI,100,15
        SARD,80,5
        MALT,100,100
    expect:
      pun: 53 EUR/MWh

  - case: Published prices with no purchases give no PUN
    on: 2021-09-02
    tables:
      day_ahead: |
        zone,price_eur_mwh
        NORD,50
    expect:
      pun: unknown

  - case: With no purchases there is no PUN
    on: 2021-09-02
    tables:
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,buy,10,20
        NORD,sell,10,30
    expect:
      pun: none
      pun_would_differ[1]: false

  - case: Bids between their zone's price and the PUN are reported
    working: >
      NORD clears at 40 and CNOR at 80, each buying 100, so the PUN is 60. NORD's bid at 50 is accepted but would
      pay more, and CNOR's at 70 is rejected but would pay less. Bids at 60, the others, and offers are unaffected.
    on: [2011-01-01, 2024-12-31]
    tables: &split
      limits: |
        from_zone,to_zone,limit_mw
        NORD,CNOR,0
        CNOR,NORD,0
        NORD,FRAN,100
        FRAN,NORD,100
      orders: |
        zone,side,energy_mwh,price_eur_mwh
        NORD,buy,0.5,50
        CNOR,buy,10,70
        NORD,buy,10,60
        CNOR,buy,10,60
        NORD,buy,89.5,90
        NORD,buy,10,30
        CNOR,buy,100,
        NORD,sell,500,40
        CNOR,sell,500,80
        FRAN,buy,10,50
    expect:
      pun: 60 EUR/MWh
      pun_would_differ[1]: true
      pun_would_differ[2]: true
      pun_would_differ[3]: false
      pun_would_differ[4]: false
      pun_would_differ[5]: false
      pun_would_differ[6]: false
      pun_would_differ[7]: false
      pun_would_differ[8]: false
      pun_would_differ[10]: false
      bids_agree_with_the_pun[1]: breached
      bids_agree_with_the_pun[3]: met

  - case: From 2025 buyers are tested against their zonal price
    on: 2025-01-01
    tables: *split
    expect:
      pun_would_differ[1]: false
      pun_would_differ[2]: false
