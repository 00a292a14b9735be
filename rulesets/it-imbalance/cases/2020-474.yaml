# The exemption's cases stand with the requirement that it lifts, in europe.yaml.
cases: []

equivalent:
  - act: 474/2020
    rule: quarter_hour_period
    was: from 2020-12-18
    becomes: from 2020-12-17
    reason: The requirement itself begins on 2020-12-18, so on the day before there is no breach to exempt.
