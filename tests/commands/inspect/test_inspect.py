import shutil
from datetime import date

import pandas as pd
import pytest

import vigente
from vigente.commands.inspect.api import inspect

DAY = {"from_": "2025-03-27", "to": "2025-03-27"}


@pytest.fixture
def data(demo_data, tmp_path):
    return shutil.copytree(demo_data, tmp_path / "data")


def drop_rows(path, *words):
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if not all(word in line for word in words)))


def needed(found, certain=True):
    return {need.table for need in found.needs if need.certain == certain}


def test_complete_data_need_nothing(bakery, cli):
    (bakery / "data/letter.txt").write_text("Dear baker")
    found, day = inspect("data", rules="book"), date(2025, 10, 26)
    assert [(s.table, s.rows, s.first_day, s.last_day) for s in found.sources] == [
        ("sales", 50, day, day),
        ("shops", 2, None, None),
    ]
    assert (found.ready, found.computable, found.needs) == (True, ("lines", "statement"), ())
    out = cli("inspect", "data", "--rules", "book").out
    assert "letter.txt was passed over" in out
    assert out.endswith("Nothing more is needed to settle 2025-10-26 under the actual law.\n")


@pytest.mark.parametrize("table", ["day_ahead", "pun", "balancing", "system_imbalances", "borders", "units"])
@pytest.mark.thorough(keep=2)
def test_a_table_is_needed_just_when_a_run_fails_without_it(data, table):
    (data / f"{table}.csv").unlink()
    found = inspect(data, **DAY)
    try:
        vigente.run(data, table="statement", **DAY)
    except vigente.VigenteError:
        assert (found.ready, needed(found)) == (False, {table})
    else:
        assert (found.ready, found.needs) == (True, ())


@pytest.mark.thorough
def test_needs_follow_the_scenario(data):
    """Under 525/2014 renewables may share an equalisation; the single price of 523/2021 ended that."""
    (data / "equalisation.csv").unlink()
    assert inspect(data, **DAY).ready
    assert needed(inspect(data, rules_of="2015-06-01", **DAY)) == {"equalisation"}


def test_all_needs_come_at_once_with_their_publishers(data, cli):
    found = inspect([data / "units.csv", data / "positions.csv"], **DAY)
    publishers = {need.table: need.publisher for need in found.needs if need.certain}
    assert publishers == {"day_ahead": "GME", "pun": "GME", "system_imbalances": "Terna"}
    assert "balancing" in needed(found, certain=False)
    assert inspect(
        [data / f"{name}.csv" for name in ("units", "positions", *(n.table for n in found.needs))], **DAY
    ).ready


def test_published_values_do_in_place_of_what_they_come_from(data):
    given = {name: data / f"{name}.csv" for name in ("units", "positions", "day_ahead", "pun")}
    (rule,) = {rule for need in inspect(given, **DAY).needs for rule in need.instead}
    quarters = pd.date_range("2025-03-27", periods=96, freq="15min", tz="Europe/Rome")
    rows = [(macrozone, start, 15, 100) for macrozone in ("NORD", "SUD") for start in quarters]
    published = pd.DataFrame(rows, columns=["macrozone", "start", "minutes", f"{rule}_eur_mwh"])
    assert inspect(given | {"published": published}, **DAY).ready


@pytest.mark.parametrize("given", [[], ["day_ahead"], ["day_ahead", "units"]])
def test_it_works_with_no_positions(data, tmp_path, given):
    (tmp_path / "empty").mkdir()
    found = inspect([tmp_path / "empty", *(data / f"{name}.csv" for name in given)])
    assert needed(found) >= {"positions", "units"} - set(given)
    assert not (found.ready or found.problems or {need.table for need in found.needs} & set(given))
    assert not given or (found.first_day, found.last_day) == (date(2025, 3, 27), date(2025, 4, 2))


@pytest.mark.thorough
def test_gaps_are_listed_and_a_needed_row_is_named(data):
    drop_rows(data / "day_ahead.csv", "SICI", "2025-03-28T05:00")
    drop_rows(data / "balancing.csv", "SARD", "2025-03-29")
    found = inspect(data)
    assert {table.table: table.gaps for table in found.tables if table.gaps} == {
        "day_ahead": ("SICI: from 2025-03-28 at 05:00 (+01:00) to 2025-03-28 at 06:00 (+01:00)",),
        "balancing": ("SARD: from 2025-03-29 to 2025-03-29",),
    }
    lacks = {need.table: " ".join(need.lacks) for need in found.needs}
    assert "for SICI on 2025-03-28 at 05:00" in lacks["day_ahead"]
    assert "for SARD on 2025-03-29" in lacks["balancing"]


def test_a_gap_in_the_complete_table_stops_a_run_unless_allowed(bakery):
    drop_rows(bakery / "data/sales.csv", "=1+1", "T05:00")
    found = inspect("data", rules="book")
    assert (found.ready, [problem.code for problem in found.problems]) == (False, ["data-gap"])
    assert inspect("data", rules="book", allow_gaps=True).ready


@pytest.mark.thorough
def test_it_goes_on_past_bad_files(data, edit):
    (data / "pun.csv").write_text("<html><body>Log in</body></html>")
    edit(data / "borders.csv", "2025-03-27T", "2025-13-27T")
    (data / "equalisation_2.csv").write_text((data / "equalisation.csv").read_text() + "\n" + _clash(data))
    found = inspect(data, **DAY)
    said = "\n".join(map(str, found.problems))
    assert all(name in said for name in ("pun.csv", "borders.csv", "equalisation_2.csv"))
    assert {"positions", "day_ahead", "units"} <= {source.table for source in found.sources}
    assert (found.ready, needed(found)) == (False, {"pun"})


def _clash(data):
    """The first row of equalisation, with another figure."""
    return (data / "equalisation.csv").read_text().splitlines()[1].rpartition(",")[0] + ",987\n"


def test_with_no_units_the_law_of_the_day_says_what_to_get(data):
    """Since 523/2021 every unit pays the single price, so nothing can need an equalisation."""
    found = inspect(data / "day_ahead.csv", from_="2025-03-27", to="2025-04-30")
    needs = {need.table: need for need in found.needs}
    assert "equalisation" not in needs
    assert (needs["system_imbalances"].certain, needs["pun"].certain) == (True, False)
    assert needs["day_ahead"].lacks == ("the days outside 2025-03-27 to 2025-04-02",)
