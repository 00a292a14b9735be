format: 1
cases:
  - {case: The band is a tenth, on: 2016-10-30, expect: {standard_band: 10%}}
