"""Results from a separate implementation of the same reading of the law, and from real files."""

import csv
from decimal import Decimal

import polars as pl
import pytest

import vigente


def assert_matches(table, path):
    expected = pl.read_csv(path, infer_schema=False)
    assert table.height == expected.height
    for name in expected.columns:
        ours, theirs = table[name], expected[name]
        if name == "start":
            theirs = theirs.str.to_datetime(time_zone=ours.dtype.time_zone)
        elif ours.dtype.is_decimal():
            theirs = [cell and Decimal(cell) for cell in theirs]
        else:
            ours = ours.cast(pl.String)
        assert list(ours) == list(theirs), f"{name} in {path.parent.name}/{path.name}"


def table(result, name):
    return pl.concat(result.frames(name))


@pytest.mark.parametrize("share", range(4))
def test_every_case_matches_in_all_three_tables(reference, share):
    folder = reference / "cases"
    cases = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))[share::4]
    assert cases
    for case in cases:
        options = {}
        if case["options"]:
            option, value = case["options"].removeprefix("--").split()
            options = {"with_": folder / value} if option == "with" else {option.replace("-", "_"): value}
        result = vigente.run(folder / case["data"], **options)
        for name in ("lines", "prices", "statement"):
            assert_matches(table(result, name), folder / "expected" / case["case"] / f"{name}.csv")


def test_a_real_day_from_terna_s_and_gme_s_own_files(reference):
    data = reference / "data"
    files = ["real-day", "terna/Prezzi_Giornalieri_Quarto_Orario_20250805.xlsx", "gme/Anno 2025_12.xlsx"]
    result = vigente.run([data / name for name in files])
    assert_matches(table(result, "lines"), data / "real-day/expected/lines.csv")
    assert table(result, "statement")["total_eur"].to_list() == [Decimal("9904.08")]


@pytest.mark.parametrize(
    ("options", "expected", "total"),
    [
        ({}, "as-in-force", "47586.08"),
        ({"rules_of": "2016-08-01", "keep": ["base_price", "settlement_period"]}, "under-2016", "34058.50"),
    ],
)
def test_a_real_week(reference, options, expected, total):
    result = vigente.run(reference / "data/real-week", **options)
    assert_matches(table(result, "lines"), reference / f"data/real-week/expected/{expected}.csv")
    assert table(result, "statement")["total_eur"].to_list() == [Decimal(total)]


@pytest.mark.parametrize(
    ("kept", "suggested"),
    [
        ([], "--keep base_price --keep settlement_period"),
        (["--keep", "settlement_period"], "--keep base_price"),
    ],
)
@pytest.mark.thorough(keep=1)
def test_a_stale_published_price_is_refused(reference, cli, kept, suggested):
    done = cli("run", reference / "data/real-week", "--rules-of", "2016-08-01", *kept)
    assert (done.status, done.out) == (2, "")
    assert f"hint: add the data, or run with {suggested}" in map(str.strip, done.err.splitlines())
