format: 1
title: The harmonised European imbalance settlement
about: >
  A starting point for a TSO's own rulebook, not the law of any country. Injection is positive and
  withdrawal negative. A positive amount is paid by the TSO to the balance responsible party (BRP).
includes: [eu-balancing]
payments: {counterparty: the TSO, member: the BRP}
timezone: Europe/Brussels
first_day: 2018-01-01
period: settlement_period
currency: EUR

units:
  EUR: base
  MW: base
  MWh: 1 MW*h
  kWh: 0.001 MWh

levels:
  area:
    from: areas
  bidding_zone:
    groups: area
  unit:
    from: units
  brp:
    from: units
    keys: [brp]

inputs:
  areas:
    title: The imbalance price areas, and the choices that the TSO has made for each
    publisher: the TSO's terms and conditions
    shape: register
    keys: [area]
    columns:
      bidding_zone: {}
      pricing: {choices: [mean, marginal]}
      with_scarcity: {type: boolean, default: false}
      with_incentive: {type: boolean, default: false}
      with_neutrality: {type: boolean, default: false}

  units:
    title: What is settled as one, such as a BRP's whole portfolio in an area
    publisher: the TSO's register
    shape: register
    keys: [unit]
    columns:
      brp: {}
      area: {level: area}

  positions:
    title: Each unit's allocated volume, final position and imbalance adjustment
    publisher: the TSO, or your own records
    keys: [unit]
    time: period
    complete: true
    columns:
      allocated: {unit: MWh, over_time: adds}
      position: {unit: MWh, over_time: adds}
      adjustment: {unit: MWh, over_time: adds, default: 0}

  activations:
    title: Activated balancing energy, bid by bid or as totals
    publisher: the TSO
    shape: rows
    keys: [area]
    time: period
    needs_rows: {every: day}
    columns:
      direction: {choices: [up, down]}
      energy: {unit: MWh, over_time: adds, negative: false}
      price: {unit: EUR/MWh, over_time: holds}
      marginal_price: {unit: EUR/MWh, over_time: holds, default: price}

  avoided_activations:
    title: The value of avoided activation
    publisher: the TSO
    keys: [area]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

  components:
    title: The additional components of the price, for the areas that have them
    publisher: the TSO
    keys: [area]
    time: period
    columns:
      scarcity: {unit: EUR/MWh, over_time: holds, optional: true}
      incentive: {unit: EUR/MWh, over_time: holds, optional: true}
      neutrality: {unit: EUR/MWh, over_time: holds, optional: true}

  dual_pricing:
    title: The periods in which the regulator has approved dual pricing; any other has a single price
    publisher: the TSO
    keys: [area]
    time: period
    columns:
      approved: {type: boolean}

  day_ahead:
    title: Day-ahead prices, needed only for the imbalance cost in a report
    publisher: the power exchange
    keys: [area]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

outputs:
  lines:
    title: What each unit is paid, or pays, in each period
    needs: [positions]
    per: [unit, period]
    columns: [brp, area, imbalance, applied_price, imbalance_fee]

  statement:
    title: Each BRP's fees for each month
    sums: lines
    by: [brp, month]
    columns: [imbalance_fee]

  prices:
    title: The direction and the prices in each area and period
    needs: [activations]
    per: [area, period]
    columns: [system_direction, single_price, dual_pricing_approved, surplus_price, deficit_price]
