act: IT-SI coupling
title: The common matching algorithm of GME and BSP
adopted: 2011-01-01
note: The description has no date and no articles. It is dated here by the coupling's first delivery day.
source: the description of the Italian-Slovenian market coupling
from: 2011-01-01
provisions:
  - rule: market_time_unit
    title: The length of the periods that are cleared
    unit: min
    cite: hourly implicit auction
    evidence: reported
    value: 60 min

  - rule: transit_limit
    title: The most that may flow from one zone to the next
    per: [link, period]
    unit: MW
    cite: ATC grid model
    evidence: reported
    value: limits.limit

  - rule: branch_margin
    title: The most that a branch may carry
    per: [branch, period]
    unit: MW
    cite: flow-based grid model
    evidence: reported
    value: branches.margin

  - rule: exchange_rank
    title: Among orders at one price, those of the month's first exchange come first
    per: [orders]
    cite: ranking of bids and offers
    evidence: reported
    value: if order_exchange = first_exchange then 1 else 2

  - rule: auction
    title: The trades of greatest welfare within the grid's limits
    cite: market splitting algorithm
    evidence: reported
    procedure: clear_auction
    given:
      zones:
        for: zone
        where: takes_part
        zone: zone
        price_floor: price_floor
        price_cap: price_cap
        fixed_export: sum(fixed_exports.energy for outer_border)
      orders:
        for: orders
        zone: zone
        side: side
        quantity: energy
        price: if price is given then price else none
        label: if order is given then order else none
        exchange_rank: exchange_rank
        submission_rank: local_rank
      links:
        for: link
        from_zone: from_zone
        to_zone: to_zone
        limit: transit_limit * period_length
      branches:
        for: branch
        branch: branch
        margin: branch_margin * period_length
      factors:
        for: branch_zone
        branch: branch
        zone: zone
        factor: ptdf.factor

  - rule: price
    title: The zone's clearing price
    per: [zone, period]
    unit: EUR/MWh
    cite: clearing market price
    evidence: reported
    value: >
      rounded_price((1 - point_in_range) * required(auction.lowest_price)
      + point_in_range * required(auction.highest_price))

  - rule: zonal_price
    title: The clearing price, under a name that an order's own price does not hide
    per: [zone, period]
    unit: EUR/MWh
    cite: clearing market price
    evidence: reported
    value: price

  - rule: lowest_price
    title: The lowest price that would clear the zone
    per: [zone, period]
    unit: EUR/MWh
    cite: stepwise bid/offer curve
    evidence: reported
    value: rounded_price(required(auction.lowest_price_alone))

  - rule: highest_price
    title: The highest price that would clear the zone
    per: [zone, period]
    unit: EUR/MWh
    cite: stepwise bid/offer curve
    evidence: reported
    value: rounded_price(required(auction.highest_price_alone))

  - rule: market_area
    title: The zones that no full limit parts from this one
    per: [zone, period]
    cite: market splitting algorithm
    evidence: reported
    value: required(auction.market_area)

  - rule: price_set_by
    title: The marginal order, or what holds each end of the range
    per: [zone, period]
    cite: clearing market price
    evidence: reported
    value: required(auction.price_set_by)

  - rule: binding_limits
    title: The full limits around the zone's market area
    per: [zone, period]
    cite: market splitting algorithm
    evidence: reported
    value: required(auction.binding_limits)

  - rule: accepted
    title: The energy of an order that is traded
    per: [orders]
    unit: MWh
    cite: market splitting algorithm
    evidence: reported
    value: rounded_energy(auction.accepted)

  - rule: unserved_demand
    title: Demand with no price that could not be met
    per: [zone, period]
    unit: MWh
    cite: market splitting algorithm
    evidence: assumed
    value: rounded_energy(required(auction.unserved_demand))

  - rule: unsold_supply
    title: Supply with no price that could not be sold
    per: [zone, period]
    unit: MWh
    cite: market splitting algorithm
    evidence: assumed
    value: rounded_energy(required(auction.unsold_supply))

  - rule: flow
    title: The net flow from one zone to the next
    per: [link, period]
    unit: MWh
    cite: cross-border schedules
    evidence: reported
    value: rounded_energy(required(auction.flow) - required(auction.flow[to_zone, from_zone]))

  - rule: branch_flow
    title: What a branch carries
    per: [branch, period]
    unit: MWh
    cite: flow-based grid model
    evidence: reported
    value: rounded_energy(auction.branch_flow)

  - rule: purchases
    title: The zone's accepted purchases, as mean power
    per: [zone, period]
    unit: MW
    cite: national single purchasing price
    evidence: reported
    value: round(sum(accepted for orders where side = buy) / period_length, 0.000001 MW)

  - rule: counts_in_pun
    title: The PUN is over the physical zones; with an auction, over those that take part
    per: [zone, period]
    cite: national single purchasing price
    evidence: reported
    value: zone_kind = physical and (results_given or takes_part)

  - rule: pun
    title: The mean of the physical zones' prices, weighted by their purchases
    per: [period]
    unit: EUR/MWh
    optional: true
    cite: national single purchasing price
    evidence: reported
    cases:
      - when: sum(purchases for zone where counts_in_pun) = 0 MW
        then: none
      - otherwise: rounded_price(mean(price weighted by purchases for zone where counts_in_pun))

  - rule: pun_would_differ
    title: The bid is accepted below the PUN, or rejected above it
    per: [orders]
    default: false
    cite: national single purchasing price
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), section 2.1 and note 8
    note: GME tested these bids against the PUN inside the auction. Here they are tested against the zonal price.
    until: 2024-12-31
    when: side = buy and zone_kind = physical and price is given and pun is not none
    value: (price < pun and accepted > 0 MWh) or (price > pun and accepted < energy)

  - requirement: bids_agree_with_the_pun
    title: GME tested bids against the PUN, and would have treated some of these otherwise
    hint: the table pun_exceptions lists them; prices in those periods may differ from GME's
    per: [orders]
    on_breach: warn
    cite: national single purchasing price
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), section 2.1 and note 8
    holds: not pun_would_differ
