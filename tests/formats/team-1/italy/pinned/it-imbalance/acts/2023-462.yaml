act: 462/2023
title: Dynamic macrozones
adopted: 2023-10-10
source: Scrocca et al. (Politecnico di Milano), section II
from: 2025-01-01
provisions:
  - requirement: seven_zones
    title: Dynamic macrozones need all seven zones, and Calabria became one in 2021
    hint: settle days from 2021-01-01, or leave this act out
    on_breach: stop
    evidence: assumed
    holds: count(for zone where not pole) = 7

  - rule: counts_in_transfer
    title: The offer counts toward the zone's transfer
    per: [balancing]
    evidence: assumed
    value: phase = real_time

  - rule: transfer
    title: The energy that the zone must import
    per: [zone, period]
    unit: MWh
    evidence: reported
    value: >
      -sum(imbalance for system_imbalances)
      - sum(if direction = up then energy else -energy for balancing where counts_in_transfer)

  - rule: headroom
    title: The energy that can still pass from a to b
    takes: [a, b]
    evidence: reported
    value: (limit[a, b] - scheduled[a, b]) * period_length

  - rule: free
    title: The border between a and b is not congested by a flow from a to b
    takes: [a, b, flow]
    evidence: reported
    when: flow != 0 MWh
    cases:
      - when: flow > 0 MWh
        then: flow < headroom(a, b)
      - otherwise: -flow < headroom(b, a)

  - rule: free
    evidence: assumed
    when: flow = 0 MWh
    value: headroom(a, b) > 0 MWh or headroom(b, a) > 0 MWh

  # The southern chain, from Sicily upward

  - rule: flow_cala_sici
    title: The flow from CALA to SICI
    per: [period]
    unit: MWh
    evidence: reported
    value: transfer[SICI]

  - rule: flow_sud_cala
    title: The flow from SUD to CALA
    per: [period]
    unit: MWh
    evidence: reported
    value: transfer[CALA] + (if free(CALA, SICI, flow_cala_sici) then flow_cala_sici else 0 MWh)

  - rule: flow_csud_sud
    title: The flow from CSUD to SUD
    per: [period]
    unit: MWh
    evidence: reported
    value: transfer[SUD] + (if free(SUD, CALA, flow_sud_cala) then flow_sud_cala else 0 MWh)

  # The north, and the loop through Sardinia

  - rule: flow_nord_cnor
    title: The flow from NORD to CNOR
    per: [period]
    unit: MWh
    evidence: reported
    value: transfer[CNOR] + southern_transfer

  - rule: southern_transfer
    title: The energy that the zones beyond CNOR must import
    per: [period]
    unit: MWh
    evidence: reported
    value: sum(transfer for zone where zone in [SARD, CSUD, SUD, CALA, SICI])

  - rule: flow_cnor_csud
    title: The flow from CNOR to CSUD
    per: [period]
    unit: MWh
    evidence: assumed
    note: The source has the transfer between south and north as large as can be; the mainland fills first.
    value: >
      clamp(southern_transfer, -max(0 MWh, headroom(CSUD, CNOR)), max(0 MWh, headroom(CNOR, CSUD)))

  - rule: flow_cnor_sard
    title: The flow from CNOR to SARD
    per: [period]
    unit: MWh
    evidence: assumed
    value: southern_transfer - flow_cnor_csud

  - rule: flow_sard_csud
    title: The flow from SARD to CSUD
    per: [period]
    unit: MWh
    evidence: assumed
    value: flow_cnor_sard - transfer[SARD]

  - rule: macrozone
    evidence: reported
    value: >
      connected(zone,
        NORD to CNOR if free(NORD, CNOR, flow_nord_cnor),
        CNOR to CSUD if free(CNOR, CSUD, flow_cnor_csud),
        CNOR to SARD if free(CNOR, SARD, flow_cnor_sard),
        SARD to CSUD if free(SARD, CSUD, flow_sard_csud),
        CSUD to SUD if free(CSUD, SUD, flow_csud_sud),
        SUD to CALA if free(SUD, CALA, flow_sud_cala),
        CALA to SICI if free(CALA, SICI, flow_cala_sici))
