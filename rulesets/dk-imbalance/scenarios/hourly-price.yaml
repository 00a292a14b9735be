format: 1
title: The hourly price, as it was until 2025-03-18
without: [quarter-hour price 2025]
