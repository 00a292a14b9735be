format: 1
title: Italian imbalance settlement
about: >
  A reading of the law, not the law itself. Injection is positive and withdrawal negative.
  A positive amount is paid by Terna to the balance responsible party (BRP).
includes: [eu-balancing]
payments: {counterparty: Terna, member: the BRP}
timezone: Europe/Rome
first_day: 2010-01-01
period: settlement_period

units:
  EUR: base
  MW: base
  MWh: 1 MW*h
  kWh: 0.001 MWh

levels:
  zone:
    members: [NORD, CNOR, CSUD, SUD, CALA, SICI, SARD, ROSN, BRNN, FOGN, PRGP, MFTV]
    ignore: [AUST, BSP, COAC, CORS, COUP, FRAN, GREC, MALT, MONT, SLOV, SVIZ, XAUS, XFRA, XGRE]
    exists: zone_exists
  macrozone:
    groups: zone
    # ENTSO-E repeats a macrozone's imbalance price under each of its zones. These are the EIC codes of
    # CNOR, CSUD, SUD, CALA, SICI, SARD, ROSN, BRNN, FOGN and PRGP.
    aliases:
      SUD: [10Y1001A1001A70O, 10Y1001A1001A71M, 10Y1001A1001A788, 10Y1001C--00096J, 10Y1001A1001A75E,
            10Y1001A1001A74G, 10Y1001A1001A77A, 10Y1001A1001A699, 10Y1001A1001A72K, 10Y1001A1001A76C]
  unit:
    from: units
  brp:
    from: units
    keys: [brp]

inputs:
  units:
    title: The portfolio, with a row for each span of days over which a unit stays the same
    publisher: your own records, from Terna's register of units
    shape: register
    keys: [unit]
    columns:
      brp: {}
      zone: {level: zone}
      kind: {choices: [production, consumption]}
      qualified: {type: boolean}
      source: {choices: [programmable, wind, solar, run_of_river, other_renewable], optional: true}
      relevant: {type: boolean, optional: true}
      equalisation: {type: boolean, optional: true}

  positions:
    title: Each unit's binding programme and metered energy
    publisher: your own records, or Terna's statement for each unit
    keys: [unit]
    time: period
    complete: true
    columns:
      programme: {unit: MWh, over_time: adds}
      metered: {unit: MWh, over_time: adds}

  day_ahead:
    title: Day-ahead zonal prices and purchases
    publisher: GME
    keys: [zone]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}
      purchases: {unit: MW, over_time: holds, optional: true}

  pun:
    title: The national purchase price; from 2025, the PUN Index
    publisher: GME
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

  balancing:
    title: Accepted balancing offers, one by one or as totals
    publisher: Terna; GME publishes a part of them
    shape: rows
    keys: [zone]
    time: period
    needs_rows: {every: day, where: not pole}
    columns:
      direction: {choices: [up, down]}
      energy: {unit: MWh, over_time: adds, negative: false}
      price: {unit: EUR/MWh, over_time: holds}
      marginal_price: {unit: EUR/MWh, over_time: holds, default: price}
      phase: {choices: [real_time, scheduling], default: real_time}
      service: {choices: [manual, secondary], default: manual}

  system_imbalances:
    title: The imbalance of all points in a zone, whoever holds them
    publisher: Terna
    shape: rows
    keys: [zone]
    time: period
    distinct: [point]
    needs_rows: {every: period, where: not pole}
    columns:
      imbalance: {unit: MWh, over_time: adds}
      point: {optional: true}

  avoided_activations:
    title: The value of avoided activations
    publisher: Terna
    keys: [zone]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

  equalisation:
    title: The equalisation component of the renewable scheme
    publisher: Terna
    keys: [zone]
    time: period
    columns:
      component: {unit: EUR/MWh, over_time: holds}

  borders:
    title: The limit and the net schedule of each border, in each direction
    publisher: GME
    keys: [{from_zone: zone}, {to_zone: zone}]
    time: period
    columns:
      limit: {unit: MW, over_time: holds}
      scheduled: {unit: MW, over_time: holds}

  system_months:
    title: All BRPs' net imbalance and non-arbitrage fees, and all withdrawal
    publisher: Terna
    time: month
    columns:
      fees: {unit: EUR}
      withdrawal: {unit: MWh}

  published:
    title: Terna's own figures for the rules of these names
    publisher: Terna
    shape: published
    keys: [macrozone]
    time: period
    columns:
      aggregate_imbalance: {over_time: adds}
      sign: {}
      base_price: {}
      marginal_price: {}
      incentive: {}
      imbalance_price: {}
      macrozonal_price: {}

outputs:
  lines:
    title: What each unit is paid, or pays, in each period
    needs: [positions]
    per: [unit, period]
    columns:
      [brp, zone, scheme, imbalance, sign, band, in_band, excess, zonal_price, single_price,
       dual_price, excess_price, imbalance_fee, non_arbitrage_fee, macrozonal_fee, total]
    may_be_empty: [sign, band, in_band, excess, zonal_price, single_price, dual_price, excess_price]

  statement:
    title: Each BRP's fees for each month
    sums: lines
    by: [brp, month]
    columns: [imbalance_fee, non_arbitrage_fee, macrozonal_fee, total]

  prices:
    title: The sign and the prices in each zone and period
    needs: [day_ahead]
    per: [zone, period]
    used_by: unit
    where: not pole or day_ahead.price is given
    columns: [macrozone, aggregate_imbalance, sign, base_price, single_price]
    may_be_empty: [macrozone, aggregate_imbalance, sign, base_price]

  uplift:
    title: The imbalance part of the uplift
    needs: [system_months]
    per: [month]
    columns: [imbalance_uplift, invoiced_uplift]
    may_be_empty: [invoiced_uplift]
