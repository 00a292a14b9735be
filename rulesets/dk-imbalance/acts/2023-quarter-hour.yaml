act: quarter-hour 2023
title: Imbalances are settled by the quarter-hour
adopted: 2023-05-21
from: 2023-05-22
source: descriptions of the Nordic settlement
note: The hour's price serves each of its quarters. The day of adoption is a stand-in, the day before the change.
provisions:
  - rule: settlement_period
    evidence: reported
    value: 15 min
