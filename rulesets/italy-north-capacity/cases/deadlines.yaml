cases:
  - case: NORD meets each deadline to the minute, and Slovenia misses each by one
    working: >
      For 10 June the notice is due at 11:00 on the 9th, the offers an hour after it, the allocation by 18:00 on the
      9th, its use by the end of the 17th, and the methodology by 10 May.
    on: 2024-06-10
    tables:
      publications: |
        zone,allocated_at,notified_at,offers_published_at,allocation_published_at,use_published_at,methodology_published_on
        NORD,2024-06-09T10:00+02:00,2024-06-09T11:00+02:00,2024-06-09T12:00+02:00,2024-06-09T18:00+02:00,2024-06-18T00:00+02:00,2024-05-10
        BSP,2024-06-09T10:00+02:00,2024-06-09T11:01+02:00,2024-06-09T12:02+02:00,2024-06-09T18:01+02:00,2024-06-18T00:01+02:00,2024-05-11
    expect:
      results_notified_in_time[NORD]: met
      offers_published_in_time[NORD]: met
      allocation_published_in_time[NORD]: met
      use_published_in_time[NORD]: met
      methodology_published_in_time[NORD]: met
      results_notified_in_time[BSP]: breached
      offers_published_in_time[BSP]: breached
      allocation_published_in_time[BSP]: breached
      use_published_in_time[BSP]: breached
      methodology_published_in_time[BSP]: breached

  - case: An early allocation must be published within 24 hours, and months count across the new year
    on: 2024-01-10
    tables:
      publications: |
        zone,allocated_at,allocation_published_at,methodology_published_on
        NORD,2024-01-05T10:00+01:00,2024-01-06T10:00+01:00,2023-11-30
        BSP,2024-01-05T10:00+01:00,2024-01-06T10:01+01:00,2023-12-11
        FR,2024-01-05T10:00+01:00,2024-01-05T11:00+01:00,2024-01-02
    expect:
      allocation_published_in_time[NORD]: met
      allocation_published_in_time[BSP]: breached
      methodology_published_in_time[NORD]: met
      methodology_published_in_time[BSP]: breached
      methodology_published_in_time[FR]: breached

equivalent:
  - act: Italy North methodology
    rule: use_published_in_time
    was: 7 * 24 h
    becomes: 7 * 25 h
    reason: Seven more hours fall on the same date, and local_time takes only the date.
