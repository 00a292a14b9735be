"""Linear programming: an exact simplex method, warm-started from HiGHS."""
