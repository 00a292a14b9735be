act: facts
title: What is so under any law
source: the bidding zones of the day-ahead market
provisions:
  - rule: bidding_zone
    title: The bidding zone that the area lies in
    per: [area]
    choices: [NL]
    fact: true
    evidence: reported
    value: NL
