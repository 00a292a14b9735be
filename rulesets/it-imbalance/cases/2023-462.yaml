# The act is suspended, so these cases take the law as it was known before 402/2024.
# A quarter-hour at a limit of 400 MW, with nothing scheduled, leaves 100 MWh of headroom.
cases:
  - case: Dynamic macrozones begin in 2025, and need all seven zones
    on: 2025-01-01
    scenario: {known_on: 2024-10-07}
    given: {transfer: 0 MWh, limit: 400 MW, scheduled: 0 MW}
    expect: {seven_zones: met, macrozone: NORD+CNOR+CSUD+SUD+CALA+SICI+SARD}
    also:
      - {on: 2024-12-31, expect: {macrozone: NORD}}
      - on: 2020-12-31
        scenario: {known_on: 2024-10-07, rules_of: 2025-01-01}
        expect: {seven_zones: breached}

  - case: A zone must import what its own real-time offers do not cover
    working: It is 50 short, and has 30 up and 5 down in real time, so 50 − (30 − 5) = 25.
    on: 2025-01-01
    scenario: {known_on: 2024-10-07}
    tables:
      system_imbalances: |
        zone,imbalance_mwh
        NORD,-50
      balancing: |
        zone,direction,energy_mwh,price_eur_mwh,phase
        NORD,up,30,150,real_time
        NORD,down,5,40,real_time
        NORD,up,100,150,scheduling
    expect: {transfer: 25 MWh}

  - case: With room on every border, flows add up from Sicily to the north
    working: >
      Down the chain: 1, then 2 + 1 = 3, then 4 + 3 = 7. Beyond CNOR the zones need 16 + 8 + 4 + 2 + 1 = 31,
      and NORD sends 32 + 31 = 63. All 31 go by the mainland, so Sardinia's 16 come back from CSUD.
    on: 2025-01-01
    scenario: {known_on: 2024-10-07}
    given:
      limit: 400 MW
      scheduled: 0 MW
      transfer[SICI]: 1 MWh
      transfer[CALA]: 2 MWh
      transfer[SUD]: 4 MWh
      transfer[CSUD]: 8 MWh
      transfer[SARD]: 16 MWh
      transfer[CNOR]: 32 MWh
    expect:
      flow_cala_sici: 1 MWh
      flow_sud_cala: 3 MWh
      flow_csud_sud: 7 MWh
      flow_nord_cnor: 63 MWh
      flow_cnor_csud: 31 MWh
      flow_cnor_sard: 0 MWh
      flow_sard_csud: -16 MWh
      macrozone: NORD+CNOR+CSUD+SUD+CALA+SICI+SARD
    also:
      - working: Sicily's 1 fills (400 − 396) ÷ 4 = 1, so that border is congested and passes nothing on.
        given:
          scheduled[CALA, SICI]: 396 MW
        expect:
          flow_sud_cala: 2 MWh
          macrozone[SICI]: SICI
          macrozone[NORD]: NORD+CNOR+CSUD+SUD+CALA+SARD
      - working: The 3 for Calabria and Sicily fill 12 ÷ 4 = 3, and those two stay together.
        given:
          limit[SUD, CALA]: 12 MW
        expect:
          flow_csud_sud: 4 MWh
          macrozone[SICI]: CALA+SICI
      - working: The mainland takes 80 ÷ 4 = 20 of the 31. The other 11 go by Sardinia, which lacks 5 more.
        given:
          limit[CNOR, CSUD]: 80 MW
        expect: {flow_cnor_csud: 20 MWh, flow_cnor_sard: 11 MWh, flow_sard_csud: -5 MWh}
      - working: A border scheduled beyond its limit takes nothing.
        given:
          scheduled[CNOR, CSUD]: 440 MW
        expect: {flow_cnor_csud: 0 MWh, flow_cnor_sard: 31 MWh}

  - case: A surplus in the south goes north by the mainland, as far as there is room
    working: Of 130, the mainland takes 100 and Sardinia 30.
    on: 2025-01-01
    scenario: {known_on: 2024-10-07}
    given: {limit: 400 MW, scheduled: 0 MW, southern_transfer: -130 MWh}
    expect: {flow_cnor_csud: -100 MWh, flow_cnor_sard: -30 MWh}
    also:
      - given:
          scheduled[CSUD, CNOR]: 440 MW
        expect: {flow_cnor_csud: 0 MWh}

  - case: A border is free if the flow is less than the headroom in its own direction
    working: There are 2 ÷ 4 = 0.5 of headroom toward CNOR, and none toward NORD.
    on: 2025-01-01
    scenario: {known_on: 2024-10-07}
    given:
      transfer: 0 MWh
      scheduled: 0 MW
      limit: 0 MW
      limit[NORD, CNOR]: 2 MW
      flow_nord_cnor: 0.4 MWh
    expect: {macrozone: NORD+CNOR}
    also:
      - {given: {flow_nord_cnor: 0.5 MWh}, expect: {macrozone: NORD}}
      - {given: {flow_nord_cnor: -0.4 MWh}, expect: {macrozone: NORD}}
      - {given: {flow_nord_cnor: 0 MWh}, expect: {macrozone: NORD+CNOR}}

  - case: The same holds northward; and with no flow, headroom either way is enough
    working: There are 2 ÷ 4 = 0.5 of headroom toward NORD, and none toward CNOR.
    on: 2025-01-01
    scenario: {known_on: 2024-10-07}
    given:
      transfer: 0 MWh
      scheduled: 0 MW
      limit: 0 MW
      limit[CNOR, NORD]: 2 MW
      flow_nord_cnor: -0.4 MWh
    expect: {macrozone: NORD+CNOR}
    also:
      - {given: {flow_nord_cnor: -0.5 MWh}, expect: {macrozone: NORD}}
      - {given: {flow_nord_cnor: 1 MWh}, expect: {macrozone: NORD}}
      - {given: {flow_nord_cnor: 0 MWh}, expect: {macrozone: NORD+CNOR}}

equivalent:
  - act: 462/2023
    rule: free
    was: flow > 0 MWh
    becomes: flow >= 0 MWh
    reason: The provision applies only when the flow is not zero.
