cases:
  - case: The islands join the south on 1 November 2014
    on: 2014-11-01
    expect:
      macrozone[NORD]: NORD
      macrozone[SICI]: SUD
      macrozone[SARD]: SUD
      macrozone[PRGP]: SUD
    also:
      - {on: 2014-10-31, for: {zone: SICI}, expect: {macrozone: SICI}}

  - case: Applied to days on which Monfalcone existed, the act leaves it in the north
    on: 2011-06-03
    scenario: {rules_of: 2014-11-01}
    for: {zone: MFTV}
    expect: {macrozone: NORD}
