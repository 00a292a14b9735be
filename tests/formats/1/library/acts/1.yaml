act: bylaw 1
adopted: 2019-12-01
provisions:
  - {rule: rate, title: The fine for a book for a day, per: [reader], unit: NZD/book, cite: s. 1, value: 0.50 NZD/book}
  - rule: fine
    title: A reader's fine for a day
    per: [reader]
    unit: NZD
    cite: s. 2
    value: round(held * rate, 0.10 NZD, half_even)
