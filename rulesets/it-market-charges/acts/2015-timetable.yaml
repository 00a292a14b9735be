act: timetable 2015
title: The sessions after the day-ahead gate moved to noon
adopted: 2015-02-10
note: The act was not read. It is dated by its entry into force, and the cites are the report's sections.
source: Oggioni and Lanfranconi (DIW, 2015)
from: 2015-02-11
provisions:
  - rule: gate_opens
    title: When the session starts to take bids
    per: [trades]
    cite: section 2.1; tables 3 to 5
    evidence: reported
    note: MSD2 to MSD4 and MB1 use the bids of MSD1.
    when: market != CCC
    cases:
      - when: market = bilateral
        then: gate(60, 0:00)
      - when: market = MGP
        then: gate(9, 8:00)
      - when: market in [MI1, MI2, MSD1, MSD2, MSD3, MSD4, MB1]
        then: gate(1, 12:55)
      - when: market in [MI3, MI4, MI5]
        then: gate(1, 17:30)
      - otherwise: gate(1, 22:30)

  - rule: gate_closes
    title: When the session stops taking bids
    per: [trades]
    cite: section 2.1; tables 3 to 5
    evidence: reported
    when: market != CCC
    cases:
      - {when: market = bilateral, then: "gate(1, 10:00)"}
      - {when: market = MGP, then: "gate(1, 12:00)"}
      - {when: market = MI1, then: "gate(1, 15:00)"}
      - {when: market = MI2, then: "gate(1, 16:30)"}
      - {when: market = MI3, then: "gate(0, 3:45)"}
      - {when: market = MI4, then: "gate(0, 7:45)"}
      - {when: market = MI5, then: "gate(0, 11:30)"}
      - {when: market = MB2, then: "gate(0, 7:00)"}
      - {when: market = MB3, then: "gate(0, 11:00)"}
      - {when: market = MB4, then: "gate(0, 15:00)"}
      - {when: market = MB5, then: "gate(0, 21:00)"}
      - otherwise: gate(1, 17:30)

  - rule: delivery_begins
    title: The time of day from which the session trades
    per: [trades]
    unit: h
    cite: tables 3 to 5
    evidence: assumed
    note: >
      Tables 3 and 4 write a whole day as 1-24, and table 5 starts it at 0. Their 8, 12 and 16 are all read as
      times on the clock, which the text confirms for table 5.
    cases:
      - {when: "market in [MI3, MSD2, MB2]", then: "8:00"}
      - {when: "market in [MI4, MSD3, MB3]", then: "12:00"}
      - {when: "market in [MI5, MSD4, MB4]", then: "16:00"}
      - {when: market = MB5, then: "22:00"}
      - otherwise: "0:00"

  - rule: delivery_ends
    title: The time of day until which the session trades
    per: [trades]
    unit: h
    cite: tables 3 to 5
    evidence: reported
    cases:
      - {when: market = MB1, then: "8:00"}
      - {when: market = MB2, then: "12:00"}
      - {when: market = MB3, then: "16:00"}
      - {when: market = MB4, then: "22:00"}
      - otherwise: "24:00"

  - requirement: bid_within_gate
    title: A bid must be submitted between its session's opening and its closure
    per: [trades]
    amount: trade_amount
    cite: section 2.1; tables 3 to 5
    evidence: reported
    when: market != CCC
    holds: submitted >= gate_opens and submitted <= gate_closes

  - requirement: bid_within_delivery_hours
    title: A bid must be for an hour that its session trades
    per: [trades]
    amount: trade_amount
    cite: tables 3 to 5
    evidence: reported
    holds: time_of_day(period_start) >= delivery_begins and time_of_day(period_start) < delivery_ends

  - requirement: session_exists
    title: A trade must be in a session that existed on its day
    per: [trades]
    amount: trade_amount
    cite: notes 14 and 19
    evidence: reported
    from: 2015-01-01
    until: 2015-02-10
    holds: market not in [MI5, MSD4]
