format: 1
extends: eu-imbalance
title: Imbalance settlement in the Netherlands
about: >
  TenneT's imbalance pricing, read at second hand and checked against its published prices. Injection is positive
  and withdrawal negative. A positive amount is paid by TenneT to the balance responsible party (BRP).
payments: {counterparty: TenneT, member: the BRP}
timezone: Europe/Amsterdam
first_day: 2020-07-31

levels:
  area:
    members: [NL]
    aliases: {NL: [10YNL----------L]}

inputs:
  units:
    title: What is settled as one, such as a BRP's whole portfolio
    publisher: the TSO's register
    shape: register
    keys: [unit]
    columns:
      brp: {}
      area: {level: area, default: NL}

  regulation:
    title: The regulation state, and the prices of the balancing energy that was dispatched
    publisher: TenneT
    keys: [area]
    time: period
    columns:
      state: {choices: [neither, up, down, both], optional: true}
      up_dispatch: {unit: EUR/MWh, over_time: holds, optional: true}
      down_dispatch: {unit: EUR/MWh, over_time: holds, optional: true}

  bid_ladder:
    title: The first bids for balancing energy, in each direction
    publisher: TenneT
    keys: [area]
    time: period
    columns:
      lowest_up_bid: {unit: EUR/MWh, over_time: holds, optional: true}
      highest_down_bid: {unit: EUR/MWh, over_time: holds, optional: true}

  published:
    title: TenneT's own imbalance prices
    publisher: TenneT
    shape: published
    fill_gaps: true
    keys: [area]
    time: period
    columns:
      surplus_price: {}
      deficit_price: {}

outputs:
  prices:
    title: The regulation state and the prices in each period
    per: [area, period]
    columns: [regulation_state, mid_price, surplus_price, deficit_price]
    may_be_empty: [regulation_state, mid_price]
