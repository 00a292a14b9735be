format: 1
title: Charges on the Italian spot markets in 2015
about: >
  A reading of one report on the markets as they stood in 2015, not the market's own rules.
  A positive amount is paid to the participant.
payments: {counterparty: the operator, member: the participant}
timezone: Europe/Rome
first_day: 2015-01-01
last_day: 2015-12-31

units:
  EUR: base
  MW: base
  MVA: base
  MWh: 1 MW*h

levels:
  zone:
    members:
      [NORD, CNOR, CSUD, SUD, SICI, SARD, ROSN, BRNN, FOGN, PRGP, MFTV,
       FRAN, SVIZ, AUST, SLOV, CORS, COAC, GREC, MALT, BSP, XFRA, XAUS]
    aliases: {BSP: [10YSI-ELES-----O, SI]}
  session:
    members: [MI1, MI2, MI3, MI4, MI5]
  unit:
    from: units

inputs:
  units:
    title: The offer points, with what decides the reserves that they qualify for
    publisher: your own records
    shape: register
    keys: [unit]
    columns:
      participant: {}
      zone: {level: zone}
      kind: {choices: [production, consumption]}
      rating: {unit: MVA, optional: true, negative: false}
      capacity: {unit: MW, optional: true, negative: false}
      source: {choices: [thermal, hydro_storage, geothermal, intermittent, other], optional: true}
      on_transmission_grid: {type: boolean, optional: true}
      commissioning: {type: boolean, default: false}
      response_time: {unit: min, optional: true, negative: false}
      quarter_hour_ramp: {unit: MW, optional: true, negative: false}
      always_available: {type: boolean, optional: true}
      daily_energy: {unit: MWh, optional: true, negative: false}
      remote_control: {type: boolean, optional: true}

  trades:
    title: Each bid with the energy accepted from it, each bilateral schedule, and each hedge
    publisher: your own records, or GME's results
    shape: rows
    keys: [unit]
    time: period
    columns:
      market:
        choices: [MGP, MI1, MI2, MI3, MI4, MI5, MSD1, MSD2, MSD3, MSD4, MB1, MB2, MB3, MB4, MB5, bilateral, CCC]
      side: {choices: [buy, sell]}
      energy: {unit: MWh, over_time: adds, negative: false}
      bid_price: {unit: EUR/MWh, over_time: holds, optional: true}
      offered: {unit: MW, over_time: holds, optional: true, negative: false}
      submitted: {type: time, optional: true}

  day_ahead:
    title: Day-ahead zonal prices
    publisher: GME
    keys: [zone]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

  pun:
    title: The national purchase price
    publisher: GME
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

  intraday:
    title: Each intraday session's zonal prices
    publisher: GME
    keys: [zone, session]
    time: period
    columns:
      price: {unit: EUR/MWh, over_time: holds}

outputs:
  lines:
    title: What each unit is paid, or pays, in each period in which it has a trade
    needs: [trades]
    per: [unit, period]
    where: count(for trades) > 0
    columns:
      [participant, zone, day_ahead_amount, intraday_amount, non_arbitrage_fee, transport_fee, hedge_payment,
       ancillary_amount, total]

  statement:
    title: Each participant's amounts for each month
    sums: lines
    by: [participant, month]
    columns:
      [day_ahead_amount, intraday_amount, non_arbitrage_fee, transport_fee, hedge_payment, ancillary_amount, total]

  trade_lines:
    title: The price and the amount of each trade
    needs: [trades]
    per: [trades]
    columns: [market, side, energy, settlement_price, trade_amount, trade_fee]

  reserves:
    title: The reserves that each unit with a rating qualifies for, and the primary band that it owes
    needs: [units]
    per: [unit]
    where: rating is given
    columns: [zone, provides_primary, provides_secondary, provides_replacement, primary_band]
