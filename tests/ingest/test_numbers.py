from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.reading import column, refusal


def prices(separator, *cells):
    lines = [("start", "minutes", "price_eur_mwh"), *(("2025-04-03", "60", f'"{cell}"') for cell in cells)]
    return "\n".join(separator.join(line) for line in lines)


def frame(values, dtype=None):
    cells = pl.Series("price_eur_mwh", values, dtype)
    return {"pun": cells.to_frame().with_columns(start=pl.lit("2025-04-03"), minutes=60)}


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (";", ["1.000,5", "2.000"], ["1000.5", "2000"]),
        (";", ["1.000", "0.5"], ["1", "0.5"]),
        (";", ["74,278"], ["74.278"]),
        (";", ["1.000.000", "1.000"], ["1000000", "1000"]),
        (
            ";",
            ["1\xa0000,5", "1'000", "−3", "(4)", "5-", "€ 6", "+7", "'-8"],
            ["1000.5", "1000", "-3", "-4", "-5", "6", "7", "-8"],
        ),
        (",", ["1.000"], ["1"]),
        (",", ["1,000", "2.5"], ["1000", "2.5"]),
        (",", ["1,000", "2,000.5"], ["1000", "2000.5"]),
        (",", ["1,5", "1,250"], ["1.5", "1.25"]),
        (",", ["1e3", "1.5E-7", ".5"], ["1000", "0.00000015", "0.5"]),
        (",", ["0.30000000000000004", "0.0999999999999943", "5.55111512312578E-17"], ["0.3", "0.1", "0"]),
        (",", ["999999999999.999999999", "1.500000000000"], ["999999999999.999999999", "1.5"]),
        (",", ["1"] * 1500 + ["0.123456"], ["1"] * 1500 + ["0.123456"]),
    ],
)
def test_numbers_are_exact(save, separator, cells, values):
    assert column("price", save("pun.csv", prices(separator, *cells))) == list(map(Decimal, values))


def test_unknown_is_never_zero(save):
    assert column("price", save("pun.csv", prices(",", "null", "N/A", "-", "", " "))) == [None] * 5


@pytest.mark.parametrize(
    ("separator", "cells", "code"),
    [
        (";", ["1.000", "2"], "ambiguous-number"),
        ("\t", ["1,000"], "ambiguous-number"),
        (",", ["1,000"], "ambiguous-number"),
        (";", ["74.278"] * 20 + ["1,5"], "ambiguous-number"),
        (",", ["74.278", "1,5"], "ambiguous-number"),
        (",", ["1,234", "2.5"], "ambiguous-number"),
        (";", ["1,5", "2,5", "0.5"], "bad-number"),
        (";", ["12.34,5"], "bad-number"),
        (",", ["inf"], "bad-number"),
        (",", ["5%"], "bad-number"),
        (",", ["1000000000000"], "limit-exceeded"),
        (",", ["0.1234567891"], "limit-exceeded"),
        (",", ["0.0000000000001"], "limit-exceeded"),
        (",", ["0.3333333333333333"], "limit-exceeded"),
        (",", ["1234567.3333333333"], "limit-exceeded"),
        (",", ["1e999"], "limit-exceeded"),
    ],
)
def test_doubtful_numbers_are_refused(save, separator, cells, code):
    assert refusal(save("pun.csv", prices(separator, *cells))).code == code


def test_typed_columns_meet_the_same_limits():
    assert column("price", frame([0.1], pl.Float32)) == [Decimal("0.1")]
    assert column("price", frame([Decimal("1.5")], pl.Decimal(38, 18))) == [Decimal("1.5")]
    assert column("price", frame([123456789.1 + 0.2])) == [Decimal("123456789.3")]
    assert column("price", frame([0.1 + 0.2, None, 5.000000001])) == [
        Decimal("0.3"),
        None,
        Decimal("5.000000001"),
    ]
    for values in ([10**12], [Decimal(10**12)], [Decimal("1e-10")], [1 / 3]):
        assert refusal(frame(values)).code == "limit-exceeded"
    assert refusal(frame([True])).code == "bad-number"


@settings(max_examples=60)
@given(
    st.lists(st.decimals(-(10**11), 10**11, places=9).map(Decimal.normalize), max_size=5),
    st.booleans(),
    st.booleans(),
)
@pytest.mark.thorough
def test_any_number_survives_either_convention(values, italian, grouped):
    values = [*values, Decimal("0.5")]
    texts = [format(value, ",f" if grouped else "f") for value in values]
    swap = str.maketrans(".,", ",.") if italian else {}
    assert column("price", frame([text.translate(swap) for text in texts])) == values
