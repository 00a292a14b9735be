# The names that the first release promised to keep. Never remove one.
commands:
  demo: [--force, --rules]
  run: [--from, --to, --map, --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of,
    --known-on, --with, --without, --assume, --keep, --scenario, --table, --out, --format, --force, --archive,
    --require-approved]
  inspect: [--from, --to, --map, --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of,
    --known-on, --with, --without, --assume, --keep, --scenario]
  explain: [--at, --unit, --where, --rule, --table, --minutes, --full, --json, --out, --from, --to, --map,
    --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of, --known-on, --with, --without,
    --assume, --keep, --scenario]
  diff: [--from, --to, --map, --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of,
    --known-on, --with, --without, --assume, --keep, --scenario, --base, --table, --column, --out, --force]
  reconcile: [--statement, --tolerance, --out, --force, --from, --to, --map, --correct, --spread, --allow-gaps,
    --fill-gaps, --scheduler, --rules, --rules-of, --known-on, --with, --without, --assume, --keep, --scenario]
  audit: [--from, --to, --map, --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of,
    --known-on, --with, --without, --assume, --keep, --scenario, --out, --force]
  report: [--from, --to, --map, --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of,
    --known-on, --with, --without, --assume, --keep, --scenario, --base, --out, --force]
  replay: []
  rules: [--on, --vs, --rules, --rules-of, --known-on, --with, --without, --assume, --keep, --scenario]
  check: [--rules, --rules-of, --known-on, --with, --without, --assume, --keep, --scenario]
  test: [--rules, --with, --mutate]
  init: [--copy, --rules]
  approve: [--by, --rules]
  serve: [--from, --to, --map, --correct, --spread, --allow-gaps, --fill-gaps, --scheduler, --rules, --rules-of,
    --known-on, --with, --without, --assume, --keep, --scenario, --folder, --port, --no-browser]
functions:
  approve: [act, by, rules]
  audit: [data, out, force]
  check_rules: []
  demo: [folder, rules, force, progress]
  diff: [data, base, scenarios, table, column, out, force]
  explain: [data, at, unit, where, rule, table, minutes, full]
  init: [folder, rules, copy]
  inspect: [data]
  reconcile: [data, statement, tolerance, out, force]
  replay: [folder, progress]
  report: [data, out, base, beside, force]
  run: [data, table, out, format, force, archive, require_approved]
  run_cases: [rules, with_]
grammar: [act.schema.json, approvals.schema.json, cases.schema.json, common.schema.json, expression.lark, mapping.schema.json,
  report.schema.json, rulebook.schema.json, run.schema.json, scenario.schema.json]
codes: [ambiguous-date, ambiguous-figure, ambiguous-name, ambiguous-number, ambiguous-time, bad-at, bad-call,
  bad-choice, bad-data, bad-date, bad-document, bad-mapping, bad-number, bad-option, bad-period, bad-span,
  bad-time, bad-value, bad-yaml, both-corrected, cancelled, cannot-write, case-failed, causes-merged, cluster,
  column-not-read, corrected-again, correction-dropped, corrects-nothing, corrects-several, cycle, damaged-run,
  data-gap, day-first, day-not-covered, days-narrowed, dead-branch, displaces, division-by-zero, duplicate-act,
  duplicate-column, duplicate-id, duplicate-key, duplicate-value, file-changed, gap, gme-balancing, input-changed,
  input-missing, internal, keep-cancels, level-mismatch, limit-exceeded, missing-cell, missing-column, missing-extra,
  missing-input, missing-key, missing-table, mixed-editions, mutant-equivalent, mutant-survived, needs-spread,
  negative-number, newer-format, no-days, no-demo, no-effect, no-figure, no-provision, no-report, not-a-run,
  not-an-amount, not-approved, not-comparable, not-data, not-final, not-reached, not-testable, nothing-to-reconcile,
  other-rules, other-version, output-exists, outside-folder, outside-span, overflow, part-month, passed-over,
  port-taken, prices-left-out, published-stale, published-unused, ragged-row, redeclared, replay-differs, requirement,
  same-file-twice, same-scenario, shipped-act, stale-equivalent, statement-as-data, statement-signs, stray-file,
  syntax, table-left-out, tie, too-many-scenarios, type-mismatch, unbounded-look-back, unguarded-none, unit-mismatch,
  unknown-act, unknown-choice, unknown-column, unknown-event, unknown-key, unknown-level, unknown-member, unknown-name,
  unknown-rule, unknown-rulebook, unknown-table, unknown-unit, unreadable-file, unrounded-quotient, unsolvable,
  unused-mapping, wrong-unit]
rulebooks:
  eu-imbalance:
    rules: [rounded_fee, rounded_price, imbalance_cost, priced_imbalance, fee_at_stake, payment_direction,
      price_bound, gain_beyond_bound, deficit_price_floor, surplus_price_cap, one_bound_holds, quarter_hour_period,
      settlement_period, imbalance, up_energy, down_energy, system_direction, mean_up_price, mean_down_price,
      avoided_activation_value, up_price, down_price, additional_components, components_are_used, single_price,
      dual_pricing_approved, surplus_price, deficit_price, applied_price, imbalance_fee, blended, area_is_bidding_zone,
      departure_from_single_price, single_pricing, price_areas]
    inputs:
      areas: [area, bidding_zone, pricing, with_scarcity, with_incentive, with_neutrality]
      units: [unit, brp, area]
      positions: [unit, allocated_mwh, position_mwh, adjustment_mwh]
      activations: [area, direction, energy_mwh, price_eur_mwh, marginal_price_eur_mwh]
      avoided_activations: [area, price_eur_mwh]
      components: [area, scarcity_eur_mwh, incentive_eur_mwh, neutrality_eur_mwh]
      dual_pricing: [area, approved]
      day_ahead: [area, price_eur_mwh]
    outputs:
      lines: [brp, area, imbalance, applied_price, imbalance_fee]
      statement: [imbalance_fee]
      prices: [system_direction, single_price, dual_pricing_approved, surplus_price, deficit_price]
    scenarios: []
  it-day-ahead:
    rules: [zone_exists, zone_kind, rounded_price, rounded_energy, rounded_amount, point_in_range, price_floor,
      price_cap, first_exchange, order_exchange, local_rank, on_grid, results_given, takes_part, zones_taking_part,
      link_in_use, purchase_cost, net_cost, congestion_rent, zones_are_on_the_grid, orders_fill_their_period,
      limits_go_both_ways, exports_leave_a_zone, exports_leave_the_auction, demand_is_met, supply_is_sold,
      pun_is_national, market_time_unit, transit_limit, branch_margin, exchange_rank, auction, price, zonal_price,
      lowest_price, highest_price, market_area, price_set_by, binding_limits, accepted, unserved_demand, unsold_supply,
      flow, branch_flow, purchases, counts_in_pun, pun, pun_would_differ, bids_agree_with_the_pun]
    inputs:
      orders: [zone, side, energy_mwh, price_eur_mwh, order, exchange, submitted]
      limits: [from_zone, to_zone, limit_mw]
      fixed_exports: [zone, to_zone, energy_mwh]
      branches: [branch, margin_mw]
      ptdf: [branch, zone, factor]
      day_ahead: [zone, price_eur_mwh, purchases_mw]
    outputs:
      zonal_prices: [price, lowest_price, highest_price, market_area, purchases, unserved_demand, unsold_supply,
        purchase_cost, net_cost, price_set_by, binding_limits]
      costs: [purchase_cost, net_cost]
      flows: [flow, congestion_rent]
      congestion_rents: [congestion_rent]
      branch_flows: [flow, margin]
      accepted: [order, side, energy, price, accepted, zonal_price]
      pun: [price]
      pun_exceptions: [order, energy, price, accepted, zonal_price, pun]
    scenarios: []
  it-imbalance:
    rules: [zone_exists, pole, zonal_price, consumption_is_negative, plausible_energy, quarter_hour_prices,
      rounded_fee, rounded_price, rounded_rate, band_of, lowest_zonal_price, highest_zonal_price, non_arbitrage_fee,
      macrozonal_fee, total, imbalance, settlement_period, renewable, macrozone, counts_in_aggregate, aggregate_imbalance,
      sign, service_counts, counts, base_price, marginal_price, single_price, with_the_sign, dual_price, scheme,
      imbalance_fee, imbalance_uplift, imbalance_cost, renewable_band, band, in_band, excess, excess_price,
      equalisation_amount, standard_band, dual_average_price, reference_fees, reference_withdrawal, macrozonal_price,
      priced_imbalance, fee_at_stake, payment_direction, price_bound, gain_beyond_bound, deficit_price_floor,
      surplus_price_cap, one_bound_holds, quarter_hour_period, blended, surplus_price, deficit_price, mean_up_price,
      mean_down_price, avoided_activation_value, dual_pricing_approved, area_is_bidding_zone, departure_from_single_price,
      single_pricing, price_areas, avoided_activation_price, incentive, imbalance_price, seven_zones, counts_in_transfer,
      transfer, headroom, free, flow_cala_sici, flow_sud_cala, flow_csud_sud, flow_nord_cnor, southern_transfer,
      flow_cnor_csud, flow_cnor_sard, flow_sard_csud]
    inputs:
      units: [unit, brp, zone, kind, qualified, source, relevant, equalisation]
      positions: [unit, programme_mwh, metered_mwh]
      day_ahead: [zone, price_eur_mwh, purchases_mw]
      pun: [price_eur_mwh]
      balancing: [zone, direction, energy_mwh, price_eur_mwh, marginal_price_eur_mwh, phase, service]
      system_imbalances: [zone, imbalance_mwh, point]
      avoided_activations: [zone, price_eur_mwh]
      equalisation: [zone, component_eur_mwh]
      borders: [from_zone, to_zone, limit_mw, scheduled_mw]
      system_months: [fees_eur, withdrawal_mwh]
      published: [macrozone, aggregate_imbalance_mwh, sign, base_price_eur_mwh, marginal_price_eur_mwh, incentive_eur_mwh,
        imbalance_price_eur_mwh, macrozonal_price_eur_mwh]
    outputs:
      lines: [brp, zone, scheme, imbalance, sign, band, in_band, excess, zonal_price, single_price, dual_price,
        excess_price, imbalance_fee, non_arbitrage_fee, macrozonal_fee, total]
      statement: [imbalance_fee, non_arbitrage_fee, macrozonal_fee, total]
      prices: [macrozone, aggregate_imbalance, sign, base_price, single_price]
      uplift: [imbalance_uplift]
    scenarios: [base-for-marginal, dynamic-macrozones, four-macrozones, macrozonal-fee, measured-sign, mixed-pricing,
      quarter-hours, renewable-bands, single-price, two-macrozones]
  it-market-charges:
    rules: [rounded_amount, sold, total, gate, unit_is_registered, physical, market_kind, transport_rate, settlement_price,
      trade_amount, trade_fee, day_ahead_amount, intraday_amount, non_arbitrage_fee, transport_fee, hedge_payment,
      ancillary_amount, large_generator, provides_primary, provides_replacement, provides_secondary, primary_share,
      primary_band, offer_price_in_bounds, offer_large_enough, offer_from_qualified_unit, gate_opens, gate_closes,
      delivery_begins, delivery_ends, bid_within_gate, bid_within_delivery_hours, session_exists]
    inputs:
      units: [unit, participant, zone, kind, rating_mva, capacity_mw, source, on_transmission_grid, commissioning,
        response_time_min, quarter_hour_ramp_mw, always_available, daily_energy_mwh, remote_control]
      trades: [unit, market, side, energy_mwh, bid_price_eur_mwh, offered_mw, submitted]
      day_ahead: [zone, price_eur_mwh]
      pun: [price_eur_mwh]
      intraday: [zone, session, price_eur_mwh]
    outputs:
      lines: [participant, zone, day_ahead_amount, intraday_amount, non_arbitrage_fee, transport_fee, hedge_payment,
        ancillary_amount, total]
      statement: [day_ahead_amount, intraday_amount, non_arbitrage_fee, transport_fee, hedge_payment, ancillary_amount,
        total]
      trade_lines: [market, side, energy, settlement_price, trade_amount, trade_fee]
      reserves: [zone, provides_primary, provides_secondary, provides_replacement, primary_band]
    scenarios: []
  italy-north-capacity:
    rules: [rounded_price, rounded_power, rounded_amount, priced, border_in_use, reserve_in_use, exchange_in_use,
      country, bank_holiday, working_day, income_share, procurement_cost, mean_error, mean_absolute_error,
      demands_have_prices, slovenian_price_is_its_own, market_time_unit, cap_share, reference_capacity, short_notice,
      general_cap, cap, excepted_cap, exception_is_allowed, reference_lag, days_since_sunday, days_since_working_day,
      reference_is_a_working_day, reference_day, reference_price, adjustment_factor, forecast_value, actual_value,
      forecast_error, energy_margin, bids_fill_their_period, allocation, allocated, exchanged, shared, procured_locally,
      met_by_sharing, accepted, capacity_price, price_set_by, congestion_income, from_zone_income, to_zone_income,
      results_notified_in_time, offers_published_in_time, allocation_published_in_time, use_published_in_time,
      months_since_year_zero, methodology_published_in_time]
    inputs:
      day_ahead: [zone, price_eur_mwh]
      demands: [zone, product, direction, demand_mw, local_minimum_mw, tolerance_band_mw]
      bids: [zone, product, direction, quantity_mw, bid_price_eur_mwh, bid]
      capacities: [from_zone, to_zone, available_mw]
      border_terms: [from_zone, to_zone, days_ahead, new_capacity_mw, direct_current, cap_waived, regulators_limit_mw,
        additional_limit_mw]
      adjustments: [from_zone, to_zone, factor]
      holidays: [zone, is_holiday]
      publications: [zone, allocated_at, notified_at, offers_published_at, allocation_published_at, use_published_at,
        methodology_published_on]
    outputs:
      procurement: [demand, procured_locally, met_by_sharing, procurement_cost]
      procurement_costs: [procurement_cost]
      allocations: [cap, forecast_value, allocated, exchanged, shared, capacity_price, from_zone_income, to_zone_income,
        congestion_income, price_set_by]
      incomes: [from_zone_income, to_zone_income, congestion_income]
      accepted: [bid, quantity, bid_price, accepted]
      forecasts: [from_zone_reference, to_zone_reference, forecast_value, actual_value, forecast_error]
      forecast_efficiency: [mean_error, mean_absolute_error]
    scenarios: []
