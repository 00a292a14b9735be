act: charges 2015
title: Who trades at which price, and the fees between the prices
adopted: 2015-01-01
note: The acts themselves were not read. The cites are the report's sections, and the date is the first day covered.
source: Oggioni and Lanfranconi (DIW, 2015)
from: 2015-01-01
provisions:
  - rule: physical
    title: The zone is one of Italy's six geographical zones
    per: [zone]
    cite: section 2.1
    evidence: reported
    value: zone in [NORD, CNOR, CSUD, SUD, SICI, SARD]

  - rule: market_kind
    title: The kind of market that a trade was made in
    per: [trades]
    choices: [day_ahead_market, intraday_market, ancillary_market, contract, hedge]
    cite: section 2
    evidence: reported
    cases:
      - {when: market = MGP, then: day_ahead_market}
      - {when: "market in [MI1, MI2, MI3, MI4, MI5]", then: intraday_market}
      - {when: market = bilateral, then: contract}
      - {when: market = CCC, then: hedge}
      - otherwise: ancillary_market

  - rule: transport_rate
    title: The transport fee (CCT) for one MWh, which is the PUN less the zonal price
    per: [zone, period]
    unit: EUR/MWh
    cite: section 2.1, note 9
    evidence: reported
    value: pun.price - day_ahead.price

  - rule: settlement_price
    title: The price at which a trade is settled; for a contract or a hedge, the transport rate
    per: [trades]
    unit: EUR/MWh
    cite: sections 2.1 to 2.3
    evidence: reported
    cases:
      - when: market_kind = day_ahead_market and side = buy and physical
        then: pun.price
      - when: market_kind = day_ahead_market
        then: day_ahead.price
      - when: market_kind = intraday_market
        then: intraday.price[zone, market]
      - when: market_kind = ancillary_market
        then: bid_price
      - otherwise: transport_rate

  - rule: trade_amount
    title: What a trade is paid. A contract's own price is settled between its parties, and not here
    per: [trades]
    unit: EUR
    cite: sections 2.1 to 2.3
    evidence: reported
    cases:
      - when: market_kind = contract
        then: 0.00 EUR
      - when: market_kind = hedge
        then: rounded_amount(-sold * settlement_price)
      - otherwise: rounded_amount(sold * settlement_price)

  - rule: trade_fee
    title: The non-arbitrage fee of a withdrawal point's intraday trade, or the transport fee of a contract's seller
    per: [trades]
    unit: EUR
    cite: section 2.2; section 2.1, note 9
    evidence: reported
    cases:
      - when: market_kind = intraday_market and kind = consumption and physical
        then: rounded_amount(sold * (pun.price - settlement_price))
      - when: market_kind = contract and side = sell
        then: rounded_amount(-energy * transport_rate)
      - otherwise: 0.00 EUR

  - rule: day_ahead_amount
    title: The unit's day-ahead trades
    per: [unit, period]
    unit: EUR
    cite: section 2.1
    evidence: reported
    value: sum(trade_amount for trades where market_kind = day_ahead_market)

  - rule: intraday_amount
    title: The unit's intraday trades, at each session's zonal price
    per: [unit, period]
    unit: EUR
    cite: section 2.2
    evidence: reported
    value: sum(trade_amount for trades where market_kind = intraday_market)

  - rule: non_arbitrage_fee
    title: The fee that brings a withdrawal point's intraday trades to the day-ahead PUN
    per: [unit, period]
    unit: EUR
    cite: section 2.2
    evidence: reported
    value: sum(trade_fee for trades where market_kind = intraday_market)

  - rule: transport_fee
    title: The transport fee (CCT) on the unit's bilateral sales
    per: [unit, period]
    unit: EUR
    cite: section 2.1, note 9
    evidence: reported
    value: sum(trade_fee for trades where market_kind = contract)

  - rule: hedge_payment
    title: What the unit's hedges (CCC) pay back of the transport fee
    per: [unit, period]
    unit: EUR
    cite: section 2.1, note 9
    evidence: reported
    value: sum(trade_amount for trades where market_kind = hedge)

  - rule: ancillary_amount
    title: The unit's accepted ancillary-service offers, paid as bid
    per: [unit, period]
    unit: EUR
    cite: section 2.3
    evidence: reported
    value: sum(trade_amount for trades where market_kind = ancillary_market)
