act: bylaw 5
title: A limit on overdue books
adopted: 2020-05-15
provisions:
  - rule: excess
    title: The books above the limit
    per: [reader]
    unit: book
    cite: s. 1
    value: max(held - 3 book, 0 book)
  - requirement: overdue_limit
    title: A reader has at most three books overdue
    per: [reader]
    cite: s. 1
    amount: excess
    holds: held <= 3 book
