cases:
  - case: MGP, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MGP,sell,1,2015-02-02T07:59+01:00
        plant,MGP,sell,1,2015-02-02T08:00+01:00
        plant,MGP,sell,1,2015-02-10T12:00+01:00
        plant,MGP,sell,1,2015-02-10T12:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 0 h
      delivery_ends: 24 h

  - case: MI1, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MI1,sell,1,2015-02-10T12:54+01:00
        plant,MI1,sell,1,2015-02-10T12:55+01:00
        plant,MI1,sell,1,2015-02-10T15:00+01:00
        plant,MI1,sell,1,2015-02-10T15:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 0 h
      delivery_ends: 24 h

  - case: MI2, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MI2,sell,1,2015-02-10T12:54+01:00
        plant,MI2,sell,1,2015-02-10T12:55+01:00
        plant,MI2,sell,1,2015-02-10T16:30+01:00
        plant,MI2,sell,1,2015-02-10T16:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 0 h
      delivery_ends: 24 h

  - case: MI3, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MI3,sell,1,2015-02-10T17:29+01:00
        plant,MI3,sell,1,2015-02-10T17:30+01:00
        plant,MI3,sell,1,2015-02-11T03:45+01:00
        plant,MI3,sell,1,2015-02-11T03:46+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 8 h
      delivery_ends: 24 h

  - case: MI4, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MI4,sell,1,2015-02-10T17:29+01:00
        plant,MI4,sell,1,2015-02-10T17:30+01:00
        plant,MI4,sell,1,2015-02-11T07:45+01:00
        plant,MI4,sell,1,2015-02-11T07:46+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 12 h
      delivery_ends: 24 h

  - case: MI5, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MI5,sell,1,2015-02-10T17:29+01:00
        plant,MI5,sell,1,2015-02-10T17:30+01:00
        plant,MI5,sell,1,2015-02-11T11:30+01:00
        plant,MI5,sell,1,2015-02-11T11:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 16 h
      delivery_ends: 24 h

  - case: MSD1, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MSD1,sell,1,2015-02-10T12:54+01:00
        plant,MSD1,sell,1,2015-02-10T12:55+01:00
        plant,MSD1,sell,1,2015-02-10T17:30+01:00
        plant,MSD1,sell,1,2015-02-10T17:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 0 h
      delivery_ends: 24 h

  - case: MSD2, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MSD2,sell,1,2015-02-10T12:54+01:00
        plant,MSD2,sell,1,2015-02-10T12:55+01:00
        plant,MSD2,sell,1,2015-02-10T17:30+01:00
        plant,MSD2,sell,1,2015-02-10T17:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 8 h
      delivery_ends: 24 h

  - case: MSD3, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MSD3,sell,1,2015-02-10T12:54+01:00
        plant,MSD3,sell,1,2015-02-10T12:55+01:00
        plant,MSD3,sell,1,2015-02-10T17:30+01:00
        plant,MSD3,sell,1,2015-02-10T17:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 12 h
      delivery_ends: 24 h

  - case: MSD4, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MSD4,sell,1,2015-02-10T12:54+01:00
        plant,MSD4,sell,1,2015-02-10T12:55+01:00
        plant,MSD4,sell,1,2015-02-10T17:30+01:00
        plant,MSD4,sell,1,2015-02-10T17:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 16 h
      delivery_ends: 24 h

  - case: MB1, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MB1,sell,1,2015-02-10T12:54+01:00
        plant,MB1,sell,1,2015-02-10T12:55+01:00
        plant,MB1,sell,1,2015-02-10T17:30+01:00
        plant,MB1,sell,1,2015-02-10T17:31+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 0 h
      delivery_ends: 8 h

  - case: MB2, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MB2,sell,1,2015-02-10T22:29+01:00
        plant,MB2,sell,1,2015-02-10T22:30+01:00
        plant,MB2,sell,1,2015-02-11T07:00+01:00
        plant,MB2,sell,1,2015-02-11T07:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 8 h
      delivery_ends: 12 h

  - case: MB3, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MB3,sell,1,2015-02-10T22:29+01:00
        plant,MB3,sell,1,2015-02-10T22:30+01:00
        plant,MB3,sell,1,2015-02-11T11:00+01:00
        plant,MB3,sell,1,2015-02-11T11:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 12 h
      delivery_ends: 16 h

  - case: MB4, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MB4,sell,1,2015-02-10T22:29+01:00
        plant,MB4,sell,1,2015-02-10T22:30+01:00
        plant,MB4,sell,1,2015-02-11T15:00+01:00
        plant,MB4,sell,1,2015-02-11T15:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 16 h
      delivery_ends: 22 h

  - case: MB5, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MB5,sell,1,2015-02-10T22:29+01:00
        plant,MB5,sell,1,2015-02-10T22:30+01:00
        plant,MB5,sell,1,2015-02-11T21:00+01:00
        plant,MB5,sell,1,2015-02-11T21:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 22 h
      delivery_ends: 24 h

  - case: A bilateral schedule, a minute before its gate opens, at each end, and a minute after it closes
    on: 2015-02-11
    tables:
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,bilateral,sell,1,2014-12-12T23:59+01:00
        plant,bilateral,sell,1,2014-12-13T00:00+01:00
        plant,bilateral,sell,1,2015-02-10T10:00+01:00
        plant,bilateral,sell,1,2015-02-10T10:01+01:00
    expect:
      bid_within_gate[1]: breached
      bid_within_gate[2]: met
      bid_within_gate[3]: met
      bid_within_gate[4]: breached
      delivery_begins: 0 h
      delivery_ends: 24 h

  - case: At 08:00 the first balancing session is over, and the second has begun
    on: 2015-02-11
    at: "08:00"
    tables: &sessions
      trades: |
        unit,market,side,energy_mwh,submitted
        plant,MB1,sell,1,2015-02-10T13:00+01:00
        plant,MB2,sell,1,2015-02-10T23:00+01:00
        plant,MI5,sell,1,2015-02-10T23:00+01:00
        plant,MSD4,sell,1,2015-02-10T13:00+01:00
        plant,CCC,buy,1,2014-12-01T13:00+01:00
    expect:
      bid_within_delivery_hours[1]: breached
      bid_within_delivery_hours[2]: met
      bid_within_delivery_hours[3]: breached
      bid_within_gate[5]: none
      session_exists[3]: none

  - case: Before 11 February the gates are not known, and there was no MI5 or MSD4
    on: [2015-01-01, 2015-02-10]
    tables: *sessions
    expect:
      bid_within_gate[1]: none
      bid_within_delivery_hours[1]: none
      session_exists[1]: met
      session_exists[3]: breached
      session_exists[4]: breached
