"""The columns that every stored frame has beside those of its table.

START and END count minutes in a table by period, and days in any other. END is not included.
ORIGIN and ROW say in which file, and on which line of it, the row stood.
"""

from vigente.model.day_sets import FOREVER as FOREVER

KEY, START, END, ORIGIN, ROW = "@key", "@start", "@end", "@origin", "@row"

ALL_TIME = (-(2**31), 2**31 - 1)
"""A START and an END that enclose every row, by period or by day."""
