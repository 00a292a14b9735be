cases:
  - case: Imbalances are settled by the hour, and from 2023-05-22 by the quarter-hour
    on: [2021-11-01, 2023-05-21]
    expect: {settlement_period: 60 min}
    also:
      - {on: 2023-05-22, expect: {settlement_period: 15 min}}
