act: reserves 2015
title: Who provides each reserve, and what an ancillary-service offer must meet
adopted: 2015-01-01
note: The grid code was not read. The cites are the report's sections, and the date is the first day covered.
source: Oggioni and Lanfranconi (DIW, 2015), describing chapter 4 of Terna's grid code
from: 2015-01-01
provisions:
  - rule: large_generator
    title: The unit generates, is above 10 MVA, and is on the transmission grid
    per: [unit]
    cite: section 5.1
    evidence: reported
    value: kind = production and rating > 10 MVA and on_transmission_grid

  - rule: provides_primary
    title: The unit provides primary reserve (FCR)
    per: [unit]
    cite: section 5.1, point 1
    evidence: reported
    value: large_generator and source not in [geothermal, intermittent]

  - rule: provides_replacement
    title: The unit provides replacement reserve (RR)
    per: [unit]
    cite: section 5.1, point 2
    evidence: reported
    value: >
      large_generator and source != intermittent and not commissioning
      and response_time <= 5 min and quarter_hour_ramp >= 10 MW and always_available
      and (source != hydro_storage or daily_energy >= 4 h * capacity)

  - rule: provides_secondary
    title: The unit can provide secondary reserve (aFRR)
    per: [unit]
    cite: section 5.1, point 3
    evidence: reported
    value: provides_replacement and remote_control

  - rule: primary_share
    title: The share of its capacity that a provider keeps for primary reserve, up and down
    per: [zone]
    unit: "%"
    cite: section 5.1, point 1
    evidence: reported
    note: The report gives Sicily's share for when it is connected to the mainland. It is taken to be so always.
    cases:
      - {when: "zone in [SARD, SICI]", then: 10%}
      - otherwise: 1.5%

  - rule: primary_band
    title: The primary reserve that the unit owes, up and down
    per: [unit]
    unit: MW
    cite: section 5.1, point 1
    evidence: reported
    value: if provides_primary then primary_share * capacity else 0 MW

  - requirement: offer_price_in_bounds
    title: An ancillary-service offer must be priced from 0 to 3,000 EUR/MWh
    per: [trades]
    amount: trade_amount
    cite: section 5.1
    evidence: reported
    when: market_kind = ancillary_market
    holds: bid_price >= 0 EUR/MWh and bid_price <= 3000 EUR/MWh

  - requirement: offer_large_enough
    title: An ancillary-service offer must be for at least 1 MW
    per: [trades]
    amount: trade_amount
    cite: section 5.3
    evidence: reported
    when: market_kind = ancillary_market
    holds: offered >= 1 MW

  - requirement: offer_from_qualified_unit
    title: An ancillary-service offer must come from a qualified unit
    per: [trades]
    amount: trade_amount
    cite: sections 5.1 and 5.3
    evidence: assumed
    note: The report calls the conditions for bidding similar to those for replacement reserve. They are taken as those.
    when: market_kind = ancillary_market
    holds: provides_replacement
