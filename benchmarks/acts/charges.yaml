act: charges
title: A tiered monthly charge, and a penalty for staying off the programme
adopted: 2024-12-01
from: 2025-01-01
provisions:
  - rule: monthly_volume
    title: The size of all a BRP's imbalances in a month
    per: [brp, month]
    unit: MWh
    value: sum(abs(imbalance) for unit, period)

  - rule: tiered_fee
    title: The charge on that volume
    per: [brp, month]
    unit: EUR
    billed: true
    value: -rounded_fee(tiers(monthly_volume, 2 EUR/MWh above 500 MWh, 5 EUR/MWh above 1500 MWh))

  - rule: astray
    title: The imbalance exceeds 20% of the programme
    per: [unit, period]
    value: abs(imbalance) > 20% * abs(programme)

  - rule: streak_fee
    title: The penalty for being astray in three consecutive periods
    per: [unit, period]
    unit: EUR
    billed: true
    value: if count(for last 3 periods where astray) = 3 then -10 EUR else 0 EUR
