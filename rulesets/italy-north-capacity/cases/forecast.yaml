cases:
  - case: The forecast is the previous working day's spread, in the direction that it favours
    working: Monday looks at Friday, when NORD was 12 dearer. On the day it is 5 dearer.
    on: 2024-06-10
    tables:
      day_ahead: &monday |
        zone,start,price_eur_mwh
        NORD,2024-06-07T00:00+02:00,100
        BSP,2024-06-07T00:00+02:00,88
        NORD,2024-06-10T00:00+02:00,95
        BSP,2024-06-10T00:00+02:00,90
    expect:
      reference_day[NORD]: 2024-06-07
      forecast_value[BSP, NORD]: 12 EUR/MWh
      forecast_value[NORD, BSP]: 0 EUR/MWh
      actual_value[BSP, NORD]: 5 EUR/MWh
      actual_value[NORD, BSP]: 0 EUR/MWh
      forecast_error[BSP, NORD]: 7 EUR/MWh
      reference_is_a_working_day[NORD]: met

  - case: An adjustment factor multiplies the forecast
    on: 2024-06-10
    tables:
      day_ahead: *monday
      adjustments: |
        from_zone,to_zone,factor
        BSP,NORD,1.25
    expect:
      forecast_value[BSP, NORD]: 15 EUR/MWh
      adjustment_factor[NORD, BSP]: 1

  - case: A holiday on one side only
    working: >
      Thursday 25 April is a holiday in Italy alone. NORD looks at Sunday the 21st, at 70, and Slovenia at
      Wednesday the 24th, at 85. So capacity is worth 15 toward Slovenia.
    on: 2024-04-25
    tables:
      day_ahead: |
        zone,start,price_eur_mwh
        NORD,2024-04-21T00:00+02:00,70
        BSP,2024-04-21T00:00+02:00,60
        NORD,2024-04-24T00:00+02:00,100
        BSP,2024-04-24T00:00+02:00,85
    expect:
      forecast_value[NORD, BSP]: 15 EUR/MWh
      forecast_value[BSP, NORD]: 0 EUR/MWh
      reference_is_a_working_day[NORD]: none

  - case: The day after that holiday, each side looks at its own last working day
    on: 2024-04-26
    expect:
      reference_day[NORD]: 2024-04-24
      reference_day[BSP]: 2024-04-25

  - case: Each zone keeps its own country's holidays
    working: 8 May is a holiday in France alone.
    on: 2024-05-08
    expect:
      reference_day[FR]: 2024-05-05
      reference_day[AT]: 2024-05-07
      reference_day[BSP]: 2024-05-07

  - case: Slovenia's Statehood Day
    on: 2024-06-25
    expect:
      reference_day[BSP]: 2024-06-23
      reference_day[NORD]: 2024-06-24

  - case: The holidays table can unmake a holiday, and make one
    on: 2024-04-25
    tables:
      holidays: |
        zone,from,until,is_holiday
        NORD,2024-04-25,2024-04-25,false
        BSP,2024-04-25,2024-04-25,true
    expect:
      reference_day[NORD]: 2024-04-24
      reference_day[BSP]: 2024-04-21

  - case: Saturday looks at the Sunday before
    on: 2024-06-15
    expect:
      reference_day[NORD]: 2024-06-09

  - case: Sunday looks at the Saturday
    on: 2024-06-16
    expect:
      reference_day[NORD]: 2024-06-15

  - case: A reference day of 23 hours has no 02:00, so its 01:00 serves
    on: 2024-04-06
    at: "02:00"
    tables:
      day_ahead: |
        zone,start,price_eur_mwh
        NORD,2024-03-31T01:00+01:00,61
        NORD,2024-03-31T03:00+02:00,63
    expect:
      reference_price[NORD]: 61 EUR/MWh

  - case: After the skipped hour, the same time on the clock serves
    on: 2024-04-06
    at: "03:00"
    tables:
      day_ahead: |
        zone,start,price_eur_mwh
        NORD,2024-03-31T03:00+02:00,63
        NORD,2024-03-31T04:00+02:00,64
    expect:
      reference_price[NORD]: 63 EUR/MWh

  - case: A reference day of 25 hours has 02:00 twice, and the first serves
    on: 2024-11-02
    at: "02:00"
    tables:
      day_ahead: |
        zone,start,price_eur_mwh
        NORD,2024-10-27T02:00+02:00,71
        NORD,2024-10-27T02:00+01:00,72
    expect:
      reference_price[NORD]: 71 EUR/MWh

  - case: A day's mean error keeps its sign, and its mean size does not
    on: 2024-06-10
    for: {from_zone: BSP, to_zone: NORD}
    given:
      priced: true
      forecast_error: -3.000005 EUR/MWh
    expect:
      mean_error: -3.00001 EUR/MWh
      mean_absolute_error: 3.00001 EUR/MWh

  - case: From 2015, a Slovenian price that copies NORD's all day is suspect
    on: 2015-01-01
    given:
      price: 50 EUR/MWh
    expect:
      slovenian_price_is_its_own: breached

  - case: Before 2015, GME's Slovenian price is Slovenia's
    on: 2014-12-31
    given:
      price: 50 EUR/MWh
    expect:
      slovenian_price_is_its_own: none

  - case: A Slovenian price that differs is its own
    on: 2015-01-01
    given:
      price[NORD]: 50 EUR/MWh
      price[BSP]: 45 EUR/MWh
    expect:
      slovenian_price_is_its_own: met

  - case: A holiday on any day of the week looks at the Sunday before
    on: [2024-06-10, 2024-06-11, 2024-06-12, 2024-06-13, 2024-06-14, 2024-06-15, 2024-06-16]
    tables:
      holidays: |
        zone,from,until,is_holiday
        NORD,2024-06-10,2024-06-16,true
    expect:
      reference_day[NORD]: 2024-06-09

  - case: Monday looks back over the weekend and any holidays before it
    on: 2024-06-17
    tables:
      holidays: |
        zone,from,until,is_holiday
        NORD,2024-06-14,2024-06-14,true
        BSP,2024-06-13,2024-06-14,true
        FR,2024-06-12,2024-06-14,true
        AT,2024-06-11,2024-06-14,true
    expect:
      reference_day[NORD]: 2024-06-13
      reference_day[BSP]: 2024-06-12
      reference_day[FR]: 2024-06-11
      reference_day[AT]: 2024-06-10
      reference_is_a_working_day[AT]: met

  - case: After a whole week of holidays there is no reference day
    on: 2024-06-17
    tables:
      holidays: |
        zone,from,until,is_holiday
        NORD,2024-06-10,2024-06-14,true
    expect:
      reference_is_a_working_day[NORD]: breached

  - case: One period that differs is enough to show that Slovenia's price is its own
    on: 2015-01-01
    tables:
      day_ahead: |
        zone,start,minutes,price_eur_mwh
        NORD,2015-01-01T00:00+01:00,1440,50
        BSP,2015-01-01T00:00+01:00,60,45
        BSP,2015-01-01T01:00+01:00,1380,50
    expect:
      slovenian_price_is_its_own: met
