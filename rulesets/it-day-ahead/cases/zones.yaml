cases:
  - case: The zones that are always there
    on: [2011-01-01, 2025-12-31]
    expect:
      zone_exists[NORD]: true
      zone_exists[CNOR]: true
      zone_exists[CSUD]: true
      zone_exists[SUD]: true
      zone_exists[SICI]: true
      zone_exists[SARD]: true
      zone_exists[FRAN]: true
      zone_exists[SVIZ]: true
      zone_exists[AUST]: true
      zone_exists[SLOV]: true
      zone_exists[CORS]: true
      zone_exists[GREC]: true
      zone_exists[BSP]: true

  - case: Monfalcone, until the end of 2011
    on: [2011-01-01, 2011-12-31]
    expect:
      zone_exists[MFTV]: true

  - case: Monfalcone, no longer
    on: 2012-01-01
    expect:
      zone_exists[MFTV]: false

  - case: Brindisi, Foggia and Priolo, until the end of 2018
    on: [2011-01-01, 2018-12-31]
    expect:
      zone_exists[BRNN]: true
      zone_exists[FOGN]: true
      zone_exists[PRGP]: true

  - case: Brindisi, Foggia and Priolo, no longer
    on: 2019-01-01
    expect:
      zone_exists[BRNN]: false
      zone_exists[FOGN]: false
      zone_exists[PRGP]: false

  - case: Rossano, until the end of 2020
    on: [2011-01-01, 2020-12-31]
    expect:
      zone_exists[ROSN]: true

  - case: Rossano, no longer
    on: 2021-01-01
    expect:
      zone_exists[ROSN]: false

  - case: Corsica AC, not yet
    on: 2012-12-31
    expect:
      zone_exists[COAC]: false

  - case: Corsica AC, from the first day
    on: 2013-01-01
    expect:
      zone_exists[COAC]: true

  - case: The coupling with France and Austria, not yet
    on: 2015-02-23
    expect:
      zone_exists[XFRA]: false
      zone_exists[XAUS]: false

  - case: The coupling with France and Austria, from the first day
    on: 2015-02-24
    expect:
      zone_exists[XFRA]: true
      zone_exists[XAUS]: true

  - case: Malta, not yet
    on: 2015-04-08
    expect:
      zone_exists[MALT]: false

  - case: Malta, from the first day
    on: 2015-04-09
    expect:
      zone_exists[MALT]: true

  - case: Calabria, Montenegro and the Greek coupling, not yet
    on: 2020-12-31
    expect:
      zone_exists[CALA]: false
      zone_exists[MONT]: false
      zone_exists[XGRE]: false

  - case: Calabria, Montenegro and the Greek coupling, from the first day
    on: 2021-01-01
    expect:
      zone_exists[CALA]: true
      zone_exists[MONT]: true
      zone_exists[XGRE]: true

  - case: The coupling zone, not yet
    on: 2024-12-31
    expect:
      zone_exists[COUP]: false

  - case: The coupling zone, from the first day
    on: 2025-01-01
    expect:
      zone_exists[COUP]: true

  - case: The physical zones
    on: 2021-01-01
    expect:
      zone_kind[NORD]: physical
      zone_kind[CNOR]: physical
      zone_kind[CSUD]: physical
      zone_kind[SUD]: physical
      zone_kind[CALA]: physical
      zone_kind[SICI]: physical
      zone_kind[SARD]: physical

  - case: The poles of production
    on: 2011-01-01
    expect:
      zone_kind[ROSN]: pole
      zone_kind[BRNN]: pole
      zone_kind[FOGN]: pole
      zone_kind[PRGP]: pole
      zone_kind[MFTV]: pole

  - case: The foreign zones
    on: 2011-01-01
    expect:
      zone_kind[FRAN]: foreign
      zone_kind[BSP]: foreign
      zone_kind[CORS]: foreign
