format: 1
title: The overdue fines of an invented lending library
timezone: Pacific/Auckland
first_day: 2020-01-01
units:
  NZD: base
  book: base
  dozen: 12 book
levels:
  reader: {from: readers}
inputs:
  readers:
    shape: register
    keys: [reader]
    columns:
      card: {choices: [adult, child]}
  overdue:
    keys: [reader]
    time: day
    columns:
      held: {unit: book}
outputs:
  fines:
    needs: [overdue]
    per: [reader, day]
    columns: [card, held, fine]
  bills:
    sums: fines
    by: [reader, month]
    columns: [fine]
  takings:
    sums: fines
    by: [day]
    columns: [fine]
  accounts:
    sums: fines
    by: [reader]
    columns: [fine]
