format: 1
title: Cross-zonal capacity for balancing reserves in Italy North
about: >
  The market-based allocation under article 41 of the balancing guideline (EBGL). Its source is an undated
  draft with no worked example, so no figure here has been checked against one of the operators'. It is applied
  to any day, to show what it would have given. from_zone and to_zone always follow the energy.
timezone: Europe/Rome
first_day: 2011-01-01
period: market_time_unit

units:
  EUR: base
  MW: base
  MWh: 1 MW*h

levels:
  # BSP is Slovenia. GME's FRAN and AUST are Italian prices at the border, so France and Austria have other names.
  zone:
    members: [NORD, BSP, FR, AT]
    aliases:
      BSP: [10YSI-ELES-----O, SI]
      FR: [10YFR-RTE------C]
      AT: [10YAT-APG------L]
  from_zone:
    members: [NORD, BSP, FR, AT]
  to_zone:
    members: [NORD, BSP, FR, AT]
  product:
    members: [aFRR, mFRR, RR]
  direction:
    members: [up, down]
  border:
    of: [from_zone, to_zone]
    exists: border_in_use
  reserve:
    of: [zone, product, direction]
    exists: reserve_in_use
  exchange:
    of: [from_zone, to_zone, product, direction]
    exists: exchange_in_use
  priced_zone:
    from: day_ahead
  stated_demand:
    from: demands
  adjusted_border:
    from: adjustments
  operator:
    from: publications

inputs:
  day_ahead:
    title: Day-ahead zonal prices, from a week before the first day
    publisher: GME and the other exchanges
    keys: [zone]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

  demands:
    title: Each operator's demand for each reserve, and its terms
    publisher: the transmission system operators
    keys: [zone, product, direction]
    time: period
    columns:
      demand: {unit: MW, over_time: holds, negative: false}
      local_minimum: {unit: MW, over_time: holds, negative: false, default: 0}
      tolerance_band: {unit: MW, over_time: holds, negative: false, default: 0}

  bids:
    title: Bids of balancing capacity, priced for one MW held for one hour
    publisher: the transmission system operators
    shape: rows
    keys: [zone, product, direction]
    time: period
    needs_rows: {every: period}
    columns:
      quantity: {unit: MW, over_time: holds, negative: false}
      bid_price: {unit: EUR/MWh, over_time: holds}
      bid: {optional: true}

  capacities:
    title: The most capacity that was available for energy in each calendar year, in each direction
    publisher: the transmission system operators
    keys: [from_zone, to_zone]
    time: year
    columns:
      available: {unit: MW, negative: false}

  border_terms:
    title: What the operators and regulators have agreed for each direction of a border
    publisher: the transmission system operators
    shape: register
    keys: [from_zone, to_zone]
    columns:
      days_ahead: {type: number, negative: false}
      new_capacity: {unit: MW, negative: false, default: 0}
      direct_current: {type: boolean, default: false}
      cap_waived: {type: boolean, default: false}
      regulators_limit: {unit: MW, negative: false, optional: true}
      additional_limit: {unit: MW, negative: false, optional: true}

  adjustments:
    title: Factors by which a border's forecast is multiplied
    publisher: the transmission system operators
    keys: [from_zone, to_zone]
    time: period
    columns:
      factor: {type: number, over_time: holds, negative: false}

  holidays:
    title: Spans of days that are, or are not, bank holidays, whatever the calendar says
    publisher: your own records
    shape: register
    keys: [zone]
    columns:
      is_holiday: {type: boolean}

  publications:
    title: When each operator took each step for a day of delivery
    publisher: the transmission system operators
    keys: [zone]
    time: day
    columns:
      allocated_at: {type: time, optional: true}
      notified_at: {type: time, optional: true}
      offers_published_at: {type: time, optional: true}
      allocation_published_at: {type: time, optional: true}
      use_published_at: {type: time, optional: true}
      methodology_published_on: {type: date, optional: true}

outputs:
  procurement:
    title: How each demand is met, and what the bids accepted in the zone cost
    needs: [demands, bids]
    per: [reserve, period]
    columns: [demand, procured_locally, met_by_sharing, procurement_cost]

  procurement_costs:
    title: What the bids accepted in each zone cost, for each month
    sums: procurement
    by: [zone, month]
    columns: [procurement_cost]

  allocations:
    title: The capacity that goes to each reserve, its price and its congestion income
    needs: [demands, bids]
    per: [exchange, period]
    columns:
      [cap, forecast_value, allocated, exchanged, shared, capacity_price, from_zone_income, to_zone_income,
       congestion_income, price_set_by]

  incomes:
    title: Each border's congestion income for each month, and each side's part
    sums: allocations
    by: [from_zone, to_zone, month]
    columns: [from_zone_income, to_zone_income, congestion_income]

  accepted:
    title: Each bid's accepted capacity
    needs: [demands, bids]
    per: [bids]
    columns: [bid, quantity, bid_price, accepted]
    may_be_empty: [bid]

  forecasts:
    title: The forecast value of capacity for energy, against the value that it turned out to have
    needs: [day_ahead]
    per: [border, period]
    columns:
      [{from_zone_reference: "reference_day[from_zone]"}, {to_zone_reference: "reference_day[to_zone]"},
       forecast_value, actual_value, forecast_error]
    may_be_empty: [actual_value, forecast_error]

  forecast_efficiency:
    title: The forecast's mean error, and its mean size, on each day
    needs: [day_ahead]
    per: [border]
    columns: [mean_error, mean_absolute_error]
