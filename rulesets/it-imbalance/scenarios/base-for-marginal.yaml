title: The base price standing in for the marginal price
note: >
  For data that have no marginal prices. Add --rules-of with a day before 2022-04-01, when qualified
  units had the dual price. A mean is never further out than the last offer, so their cost is understated.
with: acts/base-for-marginal.yaml
