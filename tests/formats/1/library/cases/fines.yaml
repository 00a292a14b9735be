cases:
  - case: A child with five books, while the surcharge lasts
    working: 5 x 0.25 = 1.25, which rounds to the even 1.20; and 5 more
    on: [2020-03-01, 2020-03-31]
    given: {card: child, held: 5 book}
    expect: {fine: 6.20 NZD}
