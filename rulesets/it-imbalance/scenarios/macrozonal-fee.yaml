title: The rules of July 2017, with the macrozonal fee
note: Mixed pricing still, and a new fee for units that are not qualified (419/2017).
rules_of: 2017-07-01
