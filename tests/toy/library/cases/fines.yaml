cases:
  - case: A child with five books, while the surcharge lasts
    working: 5 x 0.25 = 1.25, which rounds to the even 1.20; and 5 more
    on: [2020-03-01, 2020-03-31]
    given: {card: child, held: 5 book}
    expect: {fine: 6.20 NZD}

  - case: An adult at the limit pays no surcharge
    working: 3 x 0.50 = 1.50
    on: 2020-03-15
    given: {card: adult, held: 3 book}
    expect: {fine: 1.50 NZD, excess: 0 book, overdue_limit: met}

  - case: One book above the limit, during the surcharge
    working: 4 x 0.50 = 2.00, and 5 more
    on: 2020-03-15
    given: {card: adult, held: 4 book}
    expect: {fine: 7.00 NZD, excess: 1 book, overdue_limit: breached}

  - case: A child on the day before the half rate and the surcharge
    working: 4 x 0.50 = 2.00
    on: 2020-02-29
    given: {card: child, held: 4 book}
    expect: {fine: 2.00 NZD}

  - case: The first day after the repeal
    working: 4 x 0.50 = 2.00
    on: 2020-04-01
    given: {card: adult, held: 4 book}
    expect: {fine: 2.00 NZD}
