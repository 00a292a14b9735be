"""A date that is refused is refused for its real fault."""

import pytest

from vigente.diagnostics import VigenteError
from vigente.loader.scalars import read_date


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("9999-12-31", "is outside the years 1900 to 2999"),
        ("0225-03-01", "is outside the years 1900 to 2999"),
        ("2025-02-29", "is not a date"),
    ],
)
def test_a_far_year_is_told_from_a_day_that_the_calendar_lacks(text, fault):
    with pytest.raises(VigenteError) as refusal:
        read_date(text)
    assert [(each.code, each.message) for each in refusal.value.diagnostics] == [
        ("bad-date", f"{text} {fault}")
    ]
