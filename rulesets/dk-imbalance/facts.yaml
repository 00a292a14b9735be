act: facts
title: What is so under any law
source: the bidding zones of the day-ahead market
provisions:
  - rule: bidding_zone
    title: The bidding zone that the area lies in
    per: [area]
    choices: [DK1, DK2]
    fact: true
    evidence: reported
    cases:
      - {when: area = DK1, then: DK1}
      - otherwise: DK2
