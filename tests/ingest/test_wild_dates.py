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


@pytest.mark.parametrize("year", ["2025", "2042"])
def test_a_ledger_names_the_row_with_a_mistyped_year(tolls, year):
    mistype(tolls, year)
    ledger = tolls.folder / "ledger"
    with pytest.raises(vigente.VigenteError, match=rf"(?s)on {year}-03-01 at 08:00.*trips\.csv:10\n"):
        vigente.ledger_add(ledger, tolls.data, allow_gaps=True, **tolls.options)
    report = vigente.ledger_add(ledger, tolls.data, allow_gaps=True, to="2024-03-02", **tolls.options)
    assert report.versions[0].bill.totals["RED",] == 2 * (2 * 48 - 1)


def test_a_register_that_begins_too_late_is_named(tolls):
    tolls.trucks("A,RED,north,false,,", "B,RED,south,false,2042-03-01,", "C,BLUE,north,false,,")
    with pytest.raises(
        vigente.VigenteError, match=r"(?s)outside its spans.*trips\.csv:50\n.*trucks\.csv:3\n"
    ):
        tolls.run()


def test_a_year_before_1900_is_called_so(tolls):
    mistype(tolls, "1024")
    with pytest.raises(vigente.VigenteError, match=r"(?s)which is before 1900.*trips\.csv:10\n"):
        tolls.run()


@pytest.fixture
def prices(tmp_path):
    """A day of published prices, with 2052 in line 10."""
    starts = [f"{2052 if hour == 8 else 2025}-05-01T{hour:02}:00+02:00" for hour in range(24)]
    lines = ["macrozone,start,minutes,imbalance_price_eur_mwh", *(f"NORD,{at},60,100" for at in starts)]
    (path := tmp_path / "published.csv").write_text("\n".join(lines))
    return path


@pytest.mark.parametrize("command", [vigente.report, vigente.reconcile])
def test_a_mistyped_year_among_prices_alone_is_refused_at_its_row(prices, command):
    with pytest.raises(vigente.VigenteError, match=r"(?s)has a row on 2052-.*published\.csv:10\n"):
        command(prices)


def test_a_report_of_prices_refuses_a_wild_last_day(prices):
    prices.write_text(prices.read_text().replace("2052", "2025"))
    with pytest.raises(vigente.VigenteError, match="--to 2095-05-31 is more than two years from the data"):
        vigente.report(prices, to="2095-05-31")


def test_a_missing_price_points_at_a_row_with_a_mistyped_year(tolls):
    hours = [line.split(",", 1)[1] for line in (tolls.data / "trips.csv").read_text().splitlines()[1:49]]
    hours[5] = hours[5].replace("2024", "2042")
    tolls.table("fuel", "start,minutes,litre_eur", *hours)
    tolls.draft("""
        inputs: {fuel: {time: period, columns: {litre: {unit: EUR, over_time: holds}}}}
        provisions: [{rule: toll, value: litre}]
    """)
    with pytest.raises(
        vigente.VigenteError, match=r"(?s)no litre_eur on 2024-03-01 at 05:00.*check .*fuel\.csv:7"
    ):
        tolls.run()
