import statistics
from decimal import Decimal
from fractions import Fraction

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vigente.commands.statistics import Moments, exact_sum, round_half_away

figures = st.decimals(-(10**12), 10**12, places=9) | st.decimals(-9, 9, places=1)


def column(values):
    return pl.Series([None if value is None else Decimal(value) for value in values], dtype=pl.Decimal(38, 9))


@given(st.lists(figures, min_size=1, max_size=20))
def test_the_mean_and_variance_are_exact_however_large_the_figures(values):
    exact = list(map(Fraction, values))
    moments = Moments.of(column(values), column(values))
    assert (moments.mean, moments.variance) == (statistics.mean(exact), statistics.pvariance(exact))


@given(st.lists(st.tuples(st.integers(-999, 999), st.integers(-999, 999)), min_size=2, max_size=20))
def test_the_correlation_of_parts_added_up_is_that_of_the_whole(pairs):
    x, y = zip(*pairs, strict=True)
    found = (Moments.of(column(x[:1]), column(y[:1])) + Moments.of(column(x[1:]), column(y[1:]))).correlation(
        4
    )
    if len(set(x)) == 1 or len(set(y)) == 1:
        assert found is None
    else:
        assert float(found) == pytest.approx(statistics.correlation(x, y), abs=0.0000501)


def test_a_correlation_by_hand():
    # The deviations are (−1, 0, 1) and (1, −1, 0), so it is −1 ÷ √(2 × 2).
    assert str(Moments.of(column([1, 2, 3, None]), column([3, 1, 2, 9])).correlation(4)) == "-0.5000"


def test_products_beyond_128_bits_do_not_wrap():
    large = column(["999999999999.999999999"] * 3)
    assert exact_sum(large, large) == 3 * Fraction("999999999999.999999999") ** 2


@pytest.mark.parametrize(("number", "text"), [("1/8", "0.13"), ("-1/8", "-0.13"), ("-1/1000", "0.00")])
def test_rounding_is_half_away_from_zero(number, text):
    assert str(round_half_away(Fraction(number), 2)) == text
