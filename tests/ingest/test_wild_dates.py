"""A date that is years out is named at once, even where gaps are allowed."""

import pytest

import vigente
from support.tolls import Tolls, rows


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-03-01", "2024-03-02", A=1, B=1, C=1)
    tolls.draft("provisions: [{rule: toll, value: distance * 2 EUR/km}]")
    return tolls


def mistype(tolls, year):
    lines = (tolls.data / "trips.csv").read_text().splitlines()
    lines[9] = lines[9].replace("2024", year)
    tolls.table("trips", *lines)


def test_a_mistyped_year_is_refused_at_its_row(tolls):
    mistype(tolls, "2042")
    with pytest.raises(vigente.VigenteError, match=r"(?s)on 2042-03-01 at 08:00.*trips\.csv:10\n"):
        tolls.run(allow_gaps=True)
    found = vigente.inspect(tolls.data, **tolls.options)
    assert [place.line for problem in found.problems for place in problem.places] == [10]
    assert not found.needs


@pytest.mark.parametrize(("day", "refused"), [("2026-03-03", False), ("2026-03-04", True)])
def test_the_last_day_may_lie_two_years_beyond_the_data(tolls, day, refused):
    if refused:
        with pytest.raises(vigente.VigenteError, match=f"--to {day} is more than two years from the data"):
            tolls.run(allow_gaps=True, to=day)
    else:
        assert rows(tolls.run(allow_gaps=True, to=day), "statement", "toll_eur") == [(96,), (192,)]


def test_days_beyond_the_rows_are_pointed_out(tolls):
    (gap,) = (d for d in tolls.run(allow_gaps=True, to="2025-03-02").diagnostics if d.code == "data-gap")
    assert "cover 2024-03-01 to 2024-03-02" in gap.hint and "billed for 2024-03-01 to 2025-03-02" in gap.hint


@pytest.mark.thorough
def test_two_whole_stretches_may_lie_years_apart(tolls):
    earlier = (tolls.data / "trips.csv").read_text()
    (tolls.data / "trips_later.csv").write_text(earlier.replace("2024-03", "2027-03"))
    assert rows(tolls.run(allow_gaps=True), "statement", "toll_eur") == [(96,), (96,), (192,), (192,)]
