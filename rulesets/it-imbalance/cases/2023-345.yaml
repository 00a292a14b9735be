cases:
  - case: From 2025 every unit is settled by the quarter-hour
    on: 2025-01-01
    given: {qualified: false}
    expect: {settlement_period: 15 min}
    also:
      - {on: 2024-12-31, expect: {settlement_period: 60 min}}
