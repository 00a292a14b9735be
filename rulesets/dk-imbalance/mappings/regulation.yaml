format: 1
title: What Energinet's quarter-hourly prices are made from (ImbalancePrice)
headers: [TimeUTC, PriceArea, DominatingDirection, SpotPriceEUR]
table: regulation
ignore: "*"
columns:
  area: PriceArea
  direction:
    column: DominatingDirection
    values: {
      "": neither, "0": neither, "1": up, "-1": down,
      # As a program saves them again if the column has an empty cell.
      "0.0": neither, "1.0": up, "-1.0": down,
      "0,0": neither, "1,0": up, "-1,0": down
    }
  spot_price_eur_mwh: {column: SpotPriceEUR, round: 2}
  mfrr_up_price_eur_mwh: {column: mFRRMarginalPriceUpEUR, round: 2}
  mfrr_down_price_eur_mwh: {column: mFRRMarginalPriceDownEUR, round: 2}
  afrr_up_price_eur_mwh: {column: aFRRVWAUpEUR, round: 2}
  afrr_down_price_eur_mwh: {column: aFRRVWADownEUR, round: 2}
  afrr_up_mw: {column: aFRRUpMW, round: 6}
  afrr_down_mw: {column: aFRRDownMW, round: 6}
time: {start: TimeUTC, timezone: UTC, minutes: 15}
