act: 444/2016
title: Priority measures on the valuation of imbalances
adopted: 2016-07-28
source: Delibera 800/2016, recitals
from: 2016-08-01
provisions:
  - rule: scheme
    choices: [mixed]
    cite: 111/06 art. 40.3ter
    evidence: reported
    when: not qualified and not renewable
    value: mixed

  - rule: standard_band
    title: The share of its programme within which a mixed unit has the single price
    per: [unit]
    unit: "%"
    cite: 111/06 art. 40.3ter
    evidence: reported
    value: 15%

  - rule: band
    cite: 111/06 art. 40.3ter
    evidence: reported
    when: scheme = mixed
    value: band_of(standard_band)

  - rule: in_band
    cite: 111/06 art. 40.3ter
    evidence: reported
    when: scheme = mixed
    value: clamp(imbalance, -band, band)

  - rule: excess
    cite: 111/06 art. 40.3ter
    evidence: reported
    when: scheme = mixed
    value: imbalance - in_band

  - rule: dual_average_price
    title: The single price for an imbalance with the macrozone's sign, and the zonal price otherwise
    per: [unit, period]
    unit: EUR/MWh
    cite: 111/06 art. 40.3ter
    evidence: reported
    value: if with_the_sign then single_price else zonal_price

  - rule: excess_price
    cite: 111/06 art. 40.3ter
    evidence: reported
    when: scheme = mixed
    value: dual_average_price

  - rule: imbalance_fee
    cite: 111/06 art. 40.3ter
    evidence: reported
    when: scheme = mixed
    value: rounded_fee(in_band * single_price + excess * excess_price)

  # The second step. 800/2016 replaced all of it before it began.

  - rule: standard_band
    cite: 111/06 art. 40.3ter
    evidence: reported
    from: 2017-01-01
    value: 7.5%

  - rule: scheme
    id: small-renewables-mixed
    cite: 111/06 art. 40.5quater
    evidence: reported
    from: 2017-01-01
    when: renewable and not relevant and earlier != equalised
    value: mixed

  - rule: excess_price
    id: small-renewables-dual-excess
    cite: 111/06 art. 40.5bis
    evidence: reported
    from: 2017-01-01
    when: scheme = equalised and not relevant
    value: dual_average_price
