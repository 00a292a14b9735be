act: conventions
title: Choices made where the sources are silent
source: a convention of this rulebook
provisions:
  - rule: rounded_price
    title: Prices are rounded to five decimals, as GME publishes the PUN
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.00001 EUR/MWh, half_away)

  - rule: rounded_energy
    title: Energy is rounded to the watt-hour, since a share pro rata may have no end to its decimals
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.000001 MWh, half_away)

  - rule: rounded_amount
    title: Each amount is rounded once, to the cent
    takes: [figure]
    evidence: assumed
    value: round(figure, 0.01 EUR, half_away)

  - rule: point_in_range
    title: Where a range of prices clears, the price lies this far from the lowest to the highest
    unit: "%"
    evidence: assumed
    value: 50%

  - rule: price_floor
    title: The lowest price that an order may have
    per: [zone]
    unit: EUR/MWh
    evidence: assumed
    note: The sources give no bounds before April 2025.
    value: 0 EUR/MWh

  - rule: price_cap
    title: The highest price that an order may have
    per: [zone]
    unit: EUR/MWh
    evidence: assumed
    note: The sources give no bounds before April 2025. This is the value of lost load in 2015.
    value: 3000 EUR/MWh

  - rule: first_exchange
    title: The exchange whose orders come first this month, among orders at one price
    choices: [GME, BSP]
    evidence: assumed
    note: The rotation is monthly. Which exchange started it, and whether it ever ended, is not known.
    cases:
      - {when: "remainder(month(day), 2) = 1", then: GME}
      - otherwise: BSP

  - rule: order_exchange
    title: The exchange that an order came from
    per: [orders]
    choices: [GME, BSP]
    evidence: assumed
    cases:
      - {when: exchange is given, then: exchange}
      - {when: zone = BSP, then: BSP}
      - otherwise: GME

  - rule: local_rank
    title: Within one exchange, the earlier order comes first; orders with no time come last, pro rata
    per: [orders]
    optional: true
    evidence: assumed
    value: if submitted is given then submitted else none

  - rule: on_grid
    title: The zone has a transit limit, or a factor on a branch
    per: [zone]
    evidence: assumed
    value: count(for link by from_zone) + count(for link by to_zone) + count(for branch_zone) > 0

  - rule: results_given
    title: The data hold GME's own results, so every physical zone needs those or its orders
    evidence: assumed
    value: count(for published_zone) > 0

  - rule: takes_part
    title: The zone is cleared in the auction
    per: [zone, period]
    evidence: assumed
    value: on_grid or count(for outer_border) > 0 or count(for orders) > 0

  - rule: zones_taking_part
    title: How many zones are cleared in the auction
    per: [period]
    evidence: assumed
    value: count(for zone where takes_part)

  - rule: link_in_use
    title: Both ends of the link are zones of the market
    per: [link]
    evidence: assumed
    value: zone_exists[from_zone] and zone_exists[to_zone]

  - rule: purchase_cost
    title: The zone's accepted purchases at its own price
    per: [zone, period]
    unit: EUR
    evidence: assumed
    value: rounded_amount(purchases * period_length * price)

  - rule: net_cost
    title: Accepted offers less accepted bids, each at its own price; over all zones, a fall is a gain in welfare
    per: [zone, period]
    unit: EUR
    evidence: assumed
    note: An order with no price counts only where it is cut, and then at the cap or the floor.
    value: >
      rounded_amount(sum(accepted * price for orders where side = sell and price is given)
      - sum(accepted * price for orders where side = buy and price is given)
      + unserved_demand * price_cap - unsold_supply * price_floor)

  - rule: congestion_rent
    title: The flow on a border times the difference of its prices
    per: [link, period]
    unit: EUR
    evidence: assumed
    value: rounded_amount(flow * (price[to_zone] - price[from_zone]))

  - requirement: zones_are_on_the_grid
    title: A zone that is cleared with others needs transit limits or factors
    hint: add the limits table; for a zone that is cut off, give limits of 0
    per: [zone, period]
    on_breach: stop
    evidence: assumed
    when: takes_part and zones_taking_part > 1
    holds: on_grid

  - requirement: orders_fill_their_period
    title: An order must be for the whole of the period that is cleared
    hint: give orders for whole periods, or add an act that shortens market_time_unit
    per: [orders]
    on_breach: stop
    evidence: assumed
    holds: orders.minutes = period_length

  - requirement: limits_go_both_ways
    title: A transit limit needs one for the opposite direction
    hint: add the row with the two zones swapped; if nothing may flow that way, give 0
    per: [link, period]
    on_breach: stop
    evidence: assumed
    when: limits.limit is given
    holds: limits.limit[to_zone, from_zone] is given

  - requirement: exports_leave_a_zone
    title: A fixed export must leave a zone that exists on its day
    hint: check the zone's name and the dates
    per: [outer_border, period]
    on_breach: stop
    evidence: assumed
    when: fixed_exports.energy is given
    holds: zone_exists

  - requirement: exports_leave_the_auction
    title: A fixed export goes to a zone that is in the auction too, and that zone does not receive it
    hint: keep either the fixed export or that zone's limits and orders
    per: [outer_border, period]
    on_breach: warn
    evidence: assumed
    holds: not takes_part[to_zone]

  - requirement: demand_is_met
    title: Some demand with no price could not be met, so it was cut and the price is the cap
    hint: see unserved_demand in zonal_prices
    per: [zone, period]
    on_breach: warn
    evidence: assumed
    when: takes_part
    holds: unserved_demand = 0 MWh

  - requirement: supply_is_sold
    title: Some supply with no price could not be sold, so it was cut and the price is the floor
    hint: see unsold_supply in zonal_prices
    per: [zone, period]
    on_breach: warn
    evidence: assumed
    when: takes_part
    holds: unsold_supply = 0 MWh

  - requirement: pun_is_national
    title: The auction lacks a physical zone, so its PUN is the mean of the others only
    hint: give orders and limits for every physical zone
    per: [zone, period]
    on_breach: warn
    evidence: assumed
    when: zone_kind = physical and zones_taking_part > 0
    holds: takes_part
