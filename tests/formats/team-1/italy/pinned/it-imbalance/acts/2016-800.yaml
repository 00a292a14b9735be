act: 800/2016
title: Further measures on the valuation of imbalances for 2017
adopted: 2016-12-28
source: Delibera 800/2016/R/eel
from: 2017-01-01
repeals:
  - {provision: small-renewables-dual-excess, cite: 111/06 art. 72.4, evidence: text}
  - {provision: small-renewables-mixed, cite: 111/06 art. 72.5, evidence: text}
provisions:
  - rule: reference_fees
    title: The system's net fees in the reference months
    per: [month]
    unit: EUR
    cite: 111/06 art. 72.3
    evidence: text
    value: fees[2 months earlier] + fees[3 months earlier] + fees[4 months earlier]

  - rule: reference_withdrawal
    title: The system's withdrawal in the reference months
    per: [month]
    unit: MWh
    cite: 111/06 art. 72.3
    evidence: assumed
    source: the months are in the text; that withdrawal is summed over them too is our reading
    value: withdrawal[2 months earlier] + withdrawal[3 months earlier] + withdrawal[4 months earlier]

  - rule: standard_band
    cite: 111/06 art. 72.6
    evidence: text
    value: 15%

  # Art. 72.9 makes the rest wait until Terna's way of estimating the sign is approved.

  - rule: standard_band
    cite: 111/06 art. 72.7(i)
    evidence: text
    note: >
      This came into force on the day that the mixed scheme ended, so it never priced anything. That is
      assumed from the dates in 419/2017. A draft that restores that scheme should state its own band.
    from: 2017-05-01
    subject_to: sign_estimate_approved
    when: kind = consumption
    value: 30%

  - rule: scheme
    cite: 111/06 art. 72.7(ii)
    evidence: text
    from: 2017-05-01
    subject_to: sign_estimate_approved
    when: kind = production and not qualified and not renewable
    value: single

  - rule: aggregate_imbalance
    cite: 111/06 art. 72.8
    evidence: text
    note: Later meter corrections do not change it, so it never reads the positions.
    from: 2017-05-01
    subject_to: sign_estimate_approved
    value: sum(imbalance for system_imbalances)
