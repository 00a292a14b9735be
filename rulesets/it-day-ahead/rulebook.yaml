format: 1
title: The Italian day-ahead auction
about: >
  A reading of published descriptions of the auction, not the market's own rules. Each period clears on its
  own, with stepwise curves. A positive amount is paid to whoever placed the order.
timezone: Europe/Rome
first_day: 2011-01-01
period: market_time_unit

units:
  EUR: base
  MW: base
  MWh: 1 MW*h

levels:
  zone:
    members:
      [NORD, CNOR, CSUD, SUD, CALA, SICI, SARD, ROSN, BRNN, FOGN, PRGP, MFTV,
       FRAN, SVIZ, AUST, SLOV, CORS, COAC, GREC, MALT, MONT, BSP, XFRA, XAUS, XGRE, COUP]
    aliases: {BSP: [10YSI-ELES-----O, SI]}
    exists: zone_exists
  link:
    from: limits
    exists: link_in_use
  outer_border:
    from: fixed_exports
  branch:
    from: branches
  branch_zone:
    from: ptdf
  published_zone:
    from: day_ahead

inputs:
  orders:
    title: Bids and offers, one row for each step; an order with no price takes any price
    publisher: GME's public order book, or your own
    shape: rows
    keys: [zone]
    time: period
    needs_rows: {every: period, where: zone_kind = physical and (on_grid or results_given)}
    columns:
      side: {choices: [buy, sell]}
      energy: {unit: MWh, over_time: adds, negative: false}
      price: {unit: EUR/MWh, over_time: holds, optional: true}
      order: {optional: true}
      exchange: {choices: [GME, BSP], optional: true}
      submitted: {type: time, optional: true}

  limits:
    title: The transit limit between two zones, one row for each direction
    publisher: GME
    keys: [{from_zone: zone}, {to_zone: zone}]
    time: period
    columns:
      limit: {unit: MW, over_time: holds, negative: false}

  fixed_exports:
    title: Exchanges with zones outside the auction; an import is negative
    publisher: GME
    keys: [zone, {to_zone: zone}]
    time: period
    columns:
      energy: {unit: MWh, over_time: adds}

  branches:
    title: The margin of each branch of a flow-based grid, in one direction
    publisher: the transmission system operators
    keys: [branch]
    time: period
    columns:
      margin: {unit: MW, over_time: holds}

  ptdf:
    title: The share of each zone's net export that flows on each branch
    publisher: the transmission system operators
    keys: [branch, zone]
    time: period
    columns:
      factor: {type: number, over_time: holds}

  day_ahead:
    title: GME's own zonal prices and purchases
    publisher: GME
    shape: published
    keys: [zone]
    time: period
    columns:
      price: {}
      purchases: {}

outputs:
  zonal_prices:
    title: Each zone's price, the range of prices that would clear it, and what set it
    needs: [orders]
    per: [zone, period]
    where: takes_part
    columns:
      [price, lowest_price, highest_price, market_area, purchases, unserved_demand, unsold_supply,
       purchase_cost, net_cost, price_set_by, binding_limits]

  costs:
    title: What each zone's purchases cost at its price, and the net cost of its accepted orders, for each month
    sums: zonal_prices
    by: [zone, month]
    columns: [purchase_cost, net_cost]

  flows:
    title: The net flow on each border, negative where it runs from to_zone to from_zone
    needs: [orders, limits]
    per: [link, period]
    where: precedes(from_zone, to_zone)
    columns: [flow, congestion_rent]

  congestion_rents:
    title: Each border's congestion rent for each month
    sums: flows
    by: [from_zone, to_zone, month]
    columns: [congestion_rent]

  branch_flows:
    title: The flow on each branch of a flow-based grid
    needs: [orders, branches]
    per: [branch, period]
    columns: [{flow: branch_flow}, {margin: branch_margin}]

  accepted:
    title: Each order's accepted energy
    needs: [orders]
    per: [orders]
    columns: [order, side, energy, price, accepted, zonal_price]
    may_be_empty: [order, price]

  pun:
    title: The national purchase price
    per: [period]
    columns: [{price: pun}]

  pun_exceptions:
    title: The bids that a test against the PUN would have treated otherwise
    needs: [orders]
    per: [orders]
    where: pun_would_differ
    columns: [order, energy, price, accepted, zonal_price, pun]
    may_be_empty: [order]
