# The names that ENTSO-E's areas take unless a rulebook's `aliases` say otherwise.
# Each has its EIC code, and then what the web exports call it.
format: 1

zones:
  NORD: [10Y1001A1001A73I, IT-North, IT-Z-North]
  CNOR: [10Y1001A1001A70O, IT-Centre-North, IT-Z-Centre-North]
  CSUD: [10Y1001A1001A71M, IT-Centre-South, IT-Z-Centre-South]
  SUD: [10Y1001A1001A788, IT-South, IT-Z-South]
  CALA: [10Y1001C--00096J, IT-Calabria, IT-Z-Calabria]
  SICI: [10Y1001A1001A75E, IT-Sicily, IT-Z-Sicily]
  SARD: [10Y1001A1001A74G, IT-Sardinia, IT-Z-Sardinia]
  ROSN: [10Y1001A1001A77A, IT-Rossano, IT-Z-Rossano]
  BRNN: [10Y1001A1001A699, IT-Brindisi, IT-Z-Brindisi]
  FOGN: [10Y1001A1001A72K, IT-Foggia, IT-Z-Foggia]
  PRGP: [10Y1001A1001A76C, IT-Priolo, IT-Z-Priolo]
  # The Italian market's zones at its borders, which are not the neighbours' own.
  FRAN: [10Y1001A1001A81J, IT-North-FR]
  SVIZ: [10Y1001A1001A68B, IT-North-CH]
  AUST: [10Y1001A1001A80L, IT-North-AT]
  SLOV: [10Y1001A1001A67D, IT-North-SI]
  GREC: [10Y1001A1001A66F, IT-GR]
  MALT: [10Y1001A1001A877, IT-Malta]
  COAC: [10Y1001A1001A885, IT-SACOAC]
  CORS: [10Y1001A1001A893, IT-SACODC]

# These have imbalance prices and volumes, and no day-ahead price.
macrozones:
  NORD: [10Y1001A1001A84D, IT-MACRZONENORTH]
  SUD: [10Y1001A1001A85B, IT-MACRZONESOUTH]
