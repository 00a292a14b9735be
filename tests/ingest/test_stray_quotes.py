"""Two stray quotes make one cell of the rows between them."""

import pytest

from support.reading import ROME, TABLES, read

HEADER = "unit,start,minutes,programme_mwh,metered_mwh,memo"


def warnings(save, memos, separator=","):
    rows = [f"U,2025-01-01T{hour:02}:00,60,1,2,{memo}" for hour, memo in enumerate(memos)]
    path = save("positions.csv", "\n".join([HEADER, *rows]).replace(",", separator))
    (source,) = read([path], TABLES, ROME).sources
    list(source.batches())
    return [notice for notice in source.notices if notice.code == "stray-quotes"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("between", [0, 1, 5])
def test_joined_rows_are_named(save, separator, between):
    (warning,) = warnings(save, ["x", '"5 inch', *[""] * between, 'pipe 6"', "y"], separator)
    assert (warning.severity, warning.places[0].line) == ("warning", 3)
    assert warning.message.startswith(f"lines 3 to {4 + between} look like separate rows")


def test_a_note_of_several_lines_is_no_row(save):
    assert warnings(save, ['"Via Roma, 1\nMilano, MI, Italia"', '"5"" pipe"']) == []
