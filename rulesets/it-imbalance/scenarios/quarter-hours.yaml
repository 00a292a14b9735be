title: The rules of 2025, with quarter-hour periods
note: Every unit is settled every 15 minutes (345/2023).
rules_of: 2025-01-01
