format: 1
extends: eu-imbalance
title: Imbalance settlement in Belgium, early in 2023
about: >
  Elia's imbalance tariff, read at second hand and checked against its published prices. Other days had other
  versions of alpha, and are not covered. Injection is positive and withdrawal negative. A positive amount is paid
  by Elia to the balance responsible party (BRP).
payments: {counterparty: Elia, member: the BRP}
first_day: 2023-01-01
last_day: 2023-05-22

levels:
  area:
    members: [BE]
    aliases: {BE: [10YBE----------2]}

inputs:
  units:
    title: What is settled as one, such as a BRP's whole portfolio
    publisher: the TSO's register
    shape: register
    keys: [unit]
    columns:
      brp: {}
      area: {level: area, default: BE}

  regulation:
    title: The system imbalance (SI), and the marginal incremental and decremental prices (MIP and MDP)
    publisher: Elia
    keys: [area]
    time: period
    columns:
      system_imbalance: {unit: MW, over_time: holds, optional: true}
      incremental_price: {unit: EUR/MWh, over_time: holds, optional: true}
      decremental_price: {unit: EUR/MWh, over_time: holds, optional: true}

  published:
    title: Elia's own alpha and imbalance prices
    publisher: Elia
    shape: published
    fill_gaps: true
    keys: [area]
    time: period
    columns:
      alpha: {reconcile_only: true}
      surplus_price: {}
      deficit_price: {}

outputs:
  prices:
    title: The direction, alpha and the prices in each period
    per: [area, period]
    columns: [system_direction, alpha, surplus_price, deficit_price]
    may_be_empty: [system_direction, alpha]
