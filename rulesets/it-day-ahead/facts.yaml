act: facts
title: What is so, whichever law is applied
source: GME's price files
provisions:
  - rule: zone_exists
    title: The zone is part of the market
    per: [zone]
    fact: true
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), section 2.1
    value: zone in [NORD, CNOR, CSUD, SUD, SICI, SARD, FRAN, SVIZ, AUST, SLOV, CORS, GREC, BSP]

  - {rule: zone_exists, evidence: reported, from: 2011-01-01, until: 2011-12-31, when: zone = MFTV, value: true}
  - {rule: zone_exists, evidence: reported, from: 2011-01-01, until: 2020-12-31, when: zone = ROSN, value: true}
  - {rule: zone_exists, evidence: reported, from: 2021-01-01, when: zone = CALA, value: true}

  - rule: zone_exists
    evidence: reported
    from: 2011-01-01
    until: 2018-12-31
    when: zone in [BRNN, FOGN, PRGP]
    value: true

  - rule: zone_exists
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), section 2.1
    note: The coupling with France and Austria.
    from: 2015-02-24
    when: zone in [XFRA, XAUS]
    value: true

  - rule: zone_exists
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), section 2.1
    from: 2015-04-09
    when: zone = MALT
    value: true

  # The first days of these zones are not known. Each starts with the earliest year's file seen to have it.
  - {rule: zone_exists, evidence: assumed, from: 2013-01-01, when: zone = COAC, value: true}
  - {rule: zone_exists, evidence: assumed, from: 2021-01-01, when: "zone in [MONT, XGRE]", value: true}
  - {rule: zone_exists, evidence: assumed, from: 2025-01-01, when: zone = COUP, value: true}

  - rule: zone_kind
    title: Whether the zone is a part of Italy, a pole of production with no withdrawal, or abroad
    per: [zone]
    choices: [physical, pole, foreign]
    fact: true
    evidence: reported
    source: Oggioni and Lanfranconi (DIW, 2015), section 2.1; GME's price files for CALA
    cases:
      - when: zone in [NORD, CNOR, CSUD, SUD, CALA, SICI, SARD]
        then: physical
      - when: zone in [ROSN, BRNN, FOGN, PRGP, MFTV]
        then: pole
      - otherwise: foreign
