"""Linear programmes: HiGHS suggests an answer in floats, and exact arithmetic has the last word."""
