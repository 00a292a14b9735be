cases:
  - case: A consumer buys a day ahead at the PUN, and its intraday trades come to the PUN too
    working: >
      Day-ahead: -100 x 50. Intraday: -10 x 42 + 4 x 55 = -200. The purchase pays 10 x (50 - 42), and the sale
      receives 4 x (50 - 55). In all, 106 MWh at the PUN.
    on: [2015-01-01, 2015-12-31]
    for: {unit: shop}
    tables:
      units: &units |
        unit,participant,zone,kind
        shop,P,NORD,consumption
        plant,P,NORD,production
        island,P,SICI,production
        export,P,FRAN,consumption
      pun: &pun |
        price_eur_mwh
        50
      day_ahead: &day_ahead |
        zone,price_eur_mwh
        NORD,45
        SICI,70
        FRAN,44
      intraday: &intraday |
        zone,session,price_eur_mwh
        NORD,MI1,42
        NORD,MI2,55
        FRAN,MI1,41
      trades: |
        unit,market,side,energy_mwh
        shop,MGP,buy,100
        shop,MI1,buy,10
        shop,MI2,sell,4
    expect:
      day_ahead_amount: -5000 EUR
      intraday_amount: -200 EUR
      trade_fee[2]: -80 EUR
      trade_fee[3]: -20 EUR
      non_arbitrage_fee: -100 EUR
      transport_fee: 0 EUR
      total: -5300 EUR
      unit_is_registered[1]: met

  - case: A producer sells at the zonal price with no fee, and so does a buyer abroad
    working: 100.001 x 45 = 4,500.045, rounded away from zero. Abroad, -20 x 44 and -10 x 41.
    on: 2015-06-01
    tables:
      units: *units
      pun: *pun
      day_ahead: *day_ahead
      intraday: *intraday
      trades: |
        unit,market,side,energy_mwh
        plant,MGP,sell,100.001
        plant,MI1,buy,10
        export,MGP,buy,20
        export,MI1,buy,10
        stranger,MGP,sell,1
    expect:
      day_ahead_amount[plant]: 4500.05 EUR
      intraday_amount[plant]: -420 EUR
      non_arbitrage_fee[plant]: 0 EUR
      day_ahead_amount[export]: -880 EUR
      non_arbitrage_fee[export]: 0 EUR
      total[export]: -1290 EUR
      unit_is_registered[5]: breached

  - case: A contract's seller pays the transport fee, and a hedge pays it back
    working: >
      In NORD the fee is 50 - 45 = 5 on 100 MWh, and a hedge of 60 MWh returns 300. In Sicily it is 50 - 70, so
      the seller of 10 MWh receives 200, and its hedge of 4 MWh costs 80. The buyer pays nothing here.
    on: 2015-06-01
    tables:
      units: *units
      pun: *pun
      day_ahead: *day_ahead
      trades: |
        unit,market,side,energy_mwh
        plant,bilateral,sell,100
        plant,CCC,buy,60
        island,bilateral,sell,10
        island,CCC,buy,4
        shop,bilateral,buy,110
    expect:
      trade_amount[1]: 0 EUR
      transport_fee[plant]: -500 EUR
      hedge_payment[plant]: 300 EUR
      total[plant]: -200 EUR
      transport_fee[island]: 200 EUR
      hedge_payment[island]: -80 EUR
      total[shop]: 0 EUR

  - case: Ancillary services are paid as bid
    working: 20 x 120 for going up, less 5 x 15 for going down.
    on: 2015-06-01
    tables:
      units: *units
      trades: |
        unit,market,side,energy_mwh,bid_price_eur_mwh
        plant,MSD1,sell,20,120
        plant,MB1,buy,5,15
    expect:
      ancillary_amount[plant]: 2325 EUR
      total[plant]: 2325 EUR

  - case: The six geographical zones
    on: 2015-06-01
    expect:
      physical[NORD]: true
      physical[CNOR]: true
      physical[CSUD]: true
      physical[SUD]: true
      physical[SICI]: true
      physical[SARD]: true
      physical[ROSN]: false

  - case: Every intraday session is one
    on: 2015-06-01
    tables:
      trades: |
        unit,market,side,energy_mwh
        plant,MI3,sell,1
        plant,MI4,sell,1
        plant,MI5,sell,1
    expect:
      market_kind[1]: intraday_market
      market_kind[2]: intraday_market
      market_kind[3]: intraday_market
