act: 523/2021
title: A single price for every unit, in line with the European rules
adopted: 2021-11-23
source: arera.it, and Scrocca et al. (Politecnico di Milano)
from: 2022-04-01
provisions:
  - rule: scheme
    evidence: reported
    source: arera.it, and Scrocca et al. (Politecnico di Milano); for the equalised scheme, also fedabo.com
    note: The equalised scheme ends here too.
    value: single

  - rule: macrozonal_price
    cite: 111/06 art. 41bis
    evidence: assumed
    source: the formula and the weights are our reading
    note: As in 419/2017, and restated so that this act stands without that one.
    cases:
      - when: lowest_zonal_price = highest_zonal_price
        then: lowest_zonal_price
      - otherwise: rounded_rate(required(mean(zonal_price weighted by purchases for zone where not pole)))

  - rule: macrozonal_fee
    cite: 111/06 art. 41bis
    evidence: assumed
    note: The fee, and who pays it, are reported. Its formula is our reading.
    value: rounded_fee(imbalance * (zonal_price - macrozonal_price))

  - rule: service_counts
    evidence: reported
    value: true

  - rule: avoided_activation_price
    title: The macrozone's value of avoided activations
    per: [macrozone, period]
    unit: EUR/MWh
    evidence: assumed
    source: that it stands in when nothing is activated, as the plain mean of the zones, is our reading
    value: rounded_price(required(mean(avoided_activations.price for zone where not pole)))

  - rule: base_price
    evidence: reported
    note: That the value of avoided activations stands in, with no sign or no energy, is assumed.
    cases:
      - when: sign = zero
        then: avoided_activation_price
      - otherwise: >
          first_of(
            rounded_price(mean(price weighted by energy for balancing where counts)),
            avoided_activation_price)

  - rule: incentive
    title: What brings the base price to the side of the zonal prices that the sign requires
    per: [macrozone, period]
    unit: EUR/MWh
    evidence: assumed
    source: our reading, checked against Terna's published prices for 2025
    cases:
      - when: sign = positive
        then: rounded_price(min(0 EUR/MWh, lowest_zonal_price - required(base_price)))
      - when: sign = negative
        then: rounded_price(max(0 EUR/MWh, highest_zonal_price - required(base_price)))
      - otherwise: 0 EUR/MWh

  - rule: imbalance_price
    title: The macrozone's imbalance price
    per: [macrozone, period]
    unit: EUR/MWh
    evidence: reported
    value: required(base_price) + incentive

  - rule: single_price
    evidence: reported
    value: imbalance_price

  - rule: area_is_bidding_zone
    evidence: reported
    source: Scrocca et al. (Politecnico di Milano)
    note: The zones become the price areas, and the macrozones only group them.
    value: true
