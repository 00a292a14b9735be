title: The rules of 2015, with bands for renewables
note: Renewable units are equalised within a band, or have the single price (522/2014).
rules_of: 2015-01-01
