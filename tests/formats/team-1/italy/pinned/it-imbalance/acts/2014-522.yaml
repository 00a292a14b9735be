act: 522/2014
title: Bands and equalisation for renewable units
adopted: 2014-10-23
from: 2015-01-01
provisions:
  - rule: scheme
    choices: [equalised]
    cite: 111/06 art. 40.5bis and 40.5quater
    evidence: reported
    source: Delibera 800/2016, recitals; the date from infobuildenergia.it
    when: renewable
    value: if equalisation then equalised else single

  - rule: renewable_band
    title: The share of its programme within which a renewable unit is equalised
    per: [unit]
    unit: "%"
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: greenstyle.it
    cases:
      - {when: not relevant, then: 8%}
      - {when: source = wind, then: 49%}
      - {when: source = solar, then: 31%}
      - {when: source = run_of_river, then: 8%}
      - otherwise: 1.5%

  - rule: band
    title: How far the imbalance may go, either way, and stay in the band
    per: [unit, period]
    unit: MWh
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: buildnews.it
    when: scheme = equalised
    value: band_of(renewable_band)

  - rule: in_band
    title: The part of the imbalance within the band
    per: [unit, period]
    unit: MWh
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: buildnews.it
    when: scheme = equalised
    value: clamp(imbalance, -band, band)

  - rule: excess
    title: The part of the imbalance beyond the band
    per: [unit, period]
    unit: MWh
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: buildnews.it
    when: scheme = equalised
    value: imbalance - in_band

  - rule: excess_price
    title: The price of the part beyond the band
    per: [unit, period]
    unit: EUR/MWh
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: buildnews.it
    when: scheme = equalised
    value: single_price

  - rule: equalisation_amount
    title: The unit's share of the pooled cost of imbalances within the band
    per: [unit, period]
    unit: EUR
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: buildnews.it, and gse.it for the form of this term
    when: scheme = equalised
    value: abs(in_band) * equalisation.component

  - rule: imbalance_fee
    cite: 111/06 art. 40.5bis
    evidence: reported
    source: buildnews.it
    when: scheme = equalised
    value: rounded_fee(in_band * zonal_price + equalisation_amount + excess * excess_price)
