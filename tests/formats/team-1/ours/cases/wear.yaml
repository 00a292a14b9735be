format: 1
cases:
  - case: A day of 28 km is 8 beyond its allowance
    on: 2025-01-10
    tables:
      trucks: |
        truck,fleet,region,depot,allowance_km
        A,RED,north,Harbour,20
    given: {distance: 1 km, distance on 2025-01-10 at 10:00: 5 km}
    expect: {wear: 4 DKK billed}
