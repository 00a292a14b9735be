"""A correction replaces all that it covers, or is refused, in every shape of table."""

from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vigente
from support.small_day import save, starts, tables
from vigente.ingest.tables.columns import END, KEY, START
from vigente.ingest.tables.corrections import coverage

DAY = "2016-10-12"
HOURS, QUARTERS = starts(DAY), starts(DAY, 15)
PLAIN = 24 * -170


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(day, *corrections):
    """Each correction is a table's name and its rows, under the header of the data."""
    files = []
    for number, (name, rows) in enumerate(corrections, 1):
        save(Path("later"), {f"{name}_{number}": [day[name][0], *rows]})
        files.append(f"later/{name}_{number}.csv")
    result = vigente.run(save(Path("data"), day), correct=files)
    said = {found.code: str(found) for found in result.diagnostics if found.code.startswith("correct")}
    return result.table("statement")["total_eur"].sum(), said


def refusal(day, *corrections):
    with pytest.raises(vigente.VigenteError) as caught:
        run(day, *corrections)
    return str(caught.value).replace("\\", "/")


def by_quarter(name, row):
    day = tables(DAY)
    day[name][1:] = [row.format(f"{at},15") for at in QUARTERS]
    return day


def test_an_hour_of_offers_replaces_its_four_quarters():
    day = by_quarter("balancing", "NORD,{},up,5,80")
    total, said = run(day, ("balancing", [f"NORD,{HOURS[10]},60,up,20,100"]))
    assert total == PLAIN - 2 * (100 - 80)
    assert list(said) == ["corrects-several"]
    assert "replaces 4 rows with 1" in said["corrects-several"]


@pytest.mark.parametrize(
    ("name", "row", "corrected", "change"),
    [
        ("pun", "{},55", "{},60,50", 10),
        ("day_ahead", "NORD,{},50", "NORD,{},60,54", 8),
        ("positions", "UC,{},-2.5,-3", "UC,{},60,-10,-10", 170),
    ],
)
def test_an_hour_of_a_series_replaces_its_four_quarters(name, row, corrected, change):
    assert run(by_quarter(name, row), (name, [corrected.format(HOURS[10])])) == (PLAIN + change, {})


@pytest.mark.parametrize("quarter", [40, 41, 43])
@pytest.mark.parametrize(
    ("name", "row", "change"),
    [
        ("pun", "{},15,50", 10),
        ("positions", "UC,{},15,-2.5,-2.5", 170),
        ("balancing", "NORD,{},15,up,1,100", -40),
    ],
)
def test_a_part_of_a_row_is_refused_until_all_of_it_is_corrected(name, row, change, quarter):
    message = refusal(tables(DAY), (name, [row.format(QUARTERS[quarter])]))
    assert message.startswith(f"error[corrects-part]: this corrects only a part of the 60 minutes of {name}")
    assert f"later/{name}_1.csv:2\n  data/{name}.csv:12\n" in message
    assert message.endswith("hint: correct all 60 minutes, in one row or in several")
    assert run(tables(DAY), (name, map(row.format, QUARTERS[40:44]))) == (PLAIN + change, {})


def test_an_offer_can_be_added_to_a_day_declared_quiet():
    day = tables(DAY)
    day["balancing"][1:] = [f"NORD,{HOURS[0]},1440,up,0,0"]
    for hour in (0, 10):
        assert run(day, ("balancing", [f"NORD,{HOURS[hour]},60,up,5,80"])) == (23 * -110 - 170, {})


def test_an_hourly_offer_stays_when_a_quarter_beside_it_is_corrected():
    day = tables(DAY)
    day["balancing"].append(f"NORD,{QUARTERS[40]},15,up,5,80")
    quarter = f"NORD,{QUARTERS[40]},15,up,5,100"
    total, said = run(day, ("balancing", [quarter]))
    assert total == PLAIN - 2 * (90 - 80)
    assert "to replace it too, give all the rows of its time" in said["corrects-part"]
    assert run(day, ("balancing", [quarter, f"NORD,{HOURS[10]},60,up,5,100"])) == (PLAIN - 40, {})


def test_only_the_same_point_is_replaced():
    day = tables("2016-07-12")
    hours, quarters = starts("2016-07-12"), starts("2016-07-12", 15)
    day["system_imbalances"] = ["zone,start,minutes,imbalance_mwh,point"]
    day["system_imbalances"] += [f"NORD,{at},15,{size}" for at in quarters for size in ("-1,A", "-2,B")]
    save(Path("later"), {"system_imbalances": [day["system_imbalances"][0], f"NORD,{hours[10]},60,-7,A"]})
    Path("draft.yaml").write_text(
        "act: d\ntitle: t\nadopted: 2026-01-01\nprovisions:\n  - rule: aggregate_imbalance\n"
        "    from: 2016-01-01\n    value: sum(system_imbalances.imbalance for system_imbalances)\n"
    )
    result = vigente.run(save(Path("data"), day), correct="later", with_="draft.yaml")
    assert list(result.table("prices")["aggregate_imbalance_mwh"][9:12]) == [-12, -15, -12]


def test_a_column_that_the_correction_leaves_empty_keeps_its_own_periods():
    day = by_quarter("day_ahead", "NORD,{},50,900")
    day["day_ahead"][0] += ",purchases_mw"
    assert run(day, ("day_ahead", [f"NORD,{HOURS[10]},60,54,"])) == (PLAIN + 8, {})
    question = {"where": {"zone": "NORD"}, "at": HOURS[10], "minutes": 60, "correct": "later"}
    root = vigente.explain("data", rule="zonal_price", **question).root
    assert root.exact == 54
    Path("draft.yaml").write_text(
        "act: d\ntitle: t\nadopted: 2026-01-01\nprovisions:\n  - rule: bought\n    per: [zone, period]\n"
        "    unit: MW\n    from: 2016-01-01\n    value: day_ahead.purchases\n"
    )
    assert vigente.explain("data", rule="bought", with_="draft.yaml", **question).root.exact == 900


def test_a_published_value_is_corrected_at_its_own_length():
    day = tables(DAY)
    day["published"] = ["macrozone,start,minutes,base_price_eur_mwh", *(f"NORD,{at},60,80" for at in HOURS)]
    total, said = run(day, ("published", [f"NORD,{at},15,100" for at in QUARTERS[40:44]]))
    assert total == PLAIN
    assert (
        "15 minutes for NORD on 2016-10-12 at 10:00 (+02:00); the one for 60 stays" in said["corrects-part"]
    )
    assert "periods of 60 minutes are not corrected" in said["corrects-part"]
    assert run(day, ("published", [f"NORD,{HOURS[10]},60,100"])) == (PLAIN - 40, {})
    day["published"] += [f"NORD,{at},15,80" for at in QUARTERS]
    assert run(day, ("published", [f"NORD,{QUARTERS[40]},15,100"])) == (PLAIN, {})


def test_a_correction_adds_published_values_of_a_new_length():
    day = tables(DAY)
    day["published"] = [
        "macrozone,start,minutes,base_price_eur_mwh",
        *(f"NORD,{at},15,80" for at in QUARTERS),
    ]
    total, said = run(day, ("published", [f"NORD,{at},60,100" for at in HOURS]))
    assert total == 24 * (-2 * 100 - 10)
    assert "the one for 15 stays" in said["corrects-part"]


def test_a_register_s_spans():
    day, unit = tables(DAY), "UC,{},NORD,consumption,false,{},{}".format
    day["units"] = [day["units"][0] + ",from,until", unit("A", "2015-01-01", "2015-12-31")]
    day["units"].append(unit("B", "2016-01-01", ""))

    def billed(*rows):
        run(day, ("units", rows))
        return list(vigente.run("data", correct="later").table("statement")["brp"])

    assert billed(unit("C", "", "")) == ["C"]
    message = refusal(day, ("units", [unit("C", "2016-10-01", "")]))
    assert "only some of the days of a row of units for UC on 2016-01-01" in message
    assert "repeat that row in the correction, with its own `from` and a new `until`" in message
    assert billed(unit("B", "2016-01-01", "2016-09-30"), unit("C", "2016-10-01", "")) == ["C"]


def test_the_order_of_two_corrections_is_stated_and_not_called_wrong():
    older, newer = ("pun", [f"{HOURS[1]},60,60"]), ("pun", [f"{HOURS[1]},60,50"])
    total, said = run(tables(DAY), older, newer)
    assert total == PLAIN + 10
    assert said["corrected-again"].replace("\\", "/") == (
        "warning[corrected-again]: later/pun_2.csv replaces rows that later/pun_1.csv corrected,"
        " because it comes later\n"
        "  hint: nothing to do, unless later/pun_1.csv is the newer: then give it last"
    )
    swapped = vigente.run("data", correct=["later/pun_2.csv", "later/pun_1.csv"])
    assert swapped.table("statement")["total_eur"].sum() == PLAIN - 10


def test_corrections_of_different_columns_do_not_override_each_other():
    day = tables(DAY)
    day["day_ahead"] = [day["day_ahead"][0] + ",purchases_mw", *(f"{row},9" for row in day["day_ahead"][1:])]
    price, purchases = ([f"NORD,{HOURS[1]},60,{cells}"] for cells in ("54,", ",7"))
    assert run(day, ("day_ahead", price), ("day_ahead", purchases)) == (PLAIN + 8, {})


SPANS = st.lists(st.tuples(st.integers(0, 1), st.integers(-6, 6), st.integers(1, 5)), max_size=6)


@settings(max_examples=60)
@given(SPANS, SPANS)
def test_coverage_agrees_with_counting_minutes(rows, others):
    def frame(spans):
        records = [(key, start, start + length) for key, start, length in spans]
        return pl.DataFrame(records, dict.fromkeys([KEY, START, END], pl.Int32), orient="row")

    taken = {(key, start + minute) for key, start, length in others for minute in range(length)}
    hits = [[(key, start + minute) in taken for minute in range(length)] for key, start, length in rows]
    touched, covered = coverage(frame(rows), frame(others), [KEY])
    assert (list(touched), list(covered)) == (list(map(any, hits)), list(map(all, hits)))
