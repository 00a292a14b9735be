title: The rules of April 2022, with one price for all
note: Every unit has the macrozone's imbalance price (523/2021).
rules_of: 2022-04-01
