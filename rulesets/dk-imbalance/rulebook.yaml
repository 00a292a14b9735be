format: 1
extends: eu-imbalance
title: Imbalance settlement in Denmark
about: >
  Energinet's single imbalance price, read at second hand and checked against its published prices. Injection is
  positive and withdrawal negative. A positive amount is paid by Energinet to the balance responsible party (BRP).
payments: {counterparty: Energinet, member: the BRP}
timezone: Europe/Copenhagen
first_day: 2021-11-01

levels:
  area:
    members: [DK1, DK2]
    omit_absent: true
    aliases: {DK1: [10YDK-1--------W], DK2: [10YDK-2--------M]}

inputs:
  regulation:
    title: The dominating direction, the spot price and the prices of balancing energy, for each quarter-hour
    publisher: Energinet
    keys: [area]
    time: period
    columns:
      direction: {choices: [neither, up, down], optional: true}
      spot_price: {unit: EUR/MWh, over_time: holds, optional: true}
      mfrr_up_price: {unit: EUR/MWh, over_time: holds, optional: true}
      mfrr_down_price: {unit: EUR/MWh, over_time: holds, optional: true}
      afrr_up_price: {unit: EUR/MWh, over_time: holds, optional: true}
      afrr_down_price: {unit: EUR/MWh, over_time: holds, optional: true}
      afrr_up: {unit: MW, over_time: holds, optional: true}
      afrr_down: {unit: MW, over_time: holds, optional: true}

  hourly_regulation:
    title: The dominating direction, the spot price and the mFRR prices, for each hour
    publisher: your own records, since Energinet's downloads lack the hour's direction
    keys: [area]
    time: period
    columns:
      direction: {choices: [neither, up, down]}
      spot_price: {unit: EUR/MWh, over_time: holds}
      mfrr_up_price: {unit: EUR/MWh, over_time: holds, optional: true}
      mfrr_down_price: {unit: EUR/MWh, over_time: holds, optional: true}

  published:
    title: Energinet's own imbalance prices
    publisher: Energinet
    shape: published
    fill_gaps: true
    keys: [area]
    time: period
    columns:
      hourly_price: {over_time: holds}
      single_price: {}

outputs:
  prices:
    title: The direction and the price in each area and period
    per: [area, period]
    columns: [system_direction, single_price, surplus_price, deficit_price]
    may_be_empty: [system_direction]
