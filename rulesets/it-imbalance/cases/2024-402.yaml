cases:
  - case: The macrozones stay static until the trial is completed
    on: [2025-01-01, 2026-06-03]
    given: {limit: 400 MW, scheduled: 0 MW, transfer: 0 MWh}
    expect:
      macrozone[NORD]: NORD
      macrozone[SICI]: SUD
    also:
      - scenario: {assume: [mari_trial_completed]}
        expect: {macrozone: NORD+CNOR+CSUD+SUD+CALA+SICI+SARD}
