title: The rules of 2010, with four macrozones
note: >
  Dual prices for qualified units, the zonal price for renewables, a single price for the rest.
  Secondary reserve counts toward prices.
rules_of: 2010-01-01
