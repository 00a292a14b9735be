"""Rules that users write and the shipped law does not. Every expected figure is worked out by hand."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

import vigente
from support.small_day import save, starts

HEAD = """
format: 1
timezone: Europe/Rome
first_day: 2025-01-01
period: length
units: {EUR: base}
levels:
  site: {members: [A, B]}
  area: {groups: site}
  meter: {from: meters}
LEVELS
inputs:
  meters: {shape: register, keys: [meter], columns: {site: {level: site}, owner: {}, size: {type: number}}}
  readings: {keys: [meter], time: period, complete: true, columns: {used: {type: number, over_time: adds}}}
  extras:
    {shape: rows, keys: [meter], time: period, columns: {peer: {}, bid: {type: number, over_time: holds}}}
  weather: {time: day, columns: {degrees: {type: number}}}
  tariffs:
    keys: [site]
    time: period
    columns: {low: {type: number, over_time: holds, optional: true}, peak: {type: boolean, optional: true}}
  published: {shape: published, keys: [area], time: period, columns: {toll: TOLL}}
outputs:
"""
ACT = """
act: one
adopted: 2020-01-01
provisions:
  - {rule: length, per: [meter], unit: min, value: 60 min}
  - {rule: area, per: [site], choices: [X, Y], value: X}
  - {rule: toll, per: [site, period], value: 0}
  - {rule: step, takes: [x], value: 0.01 EUR}
  - {rule: fee, per: [meter, period], unit: EUR, value: "round(used * 1.234 EUR, step(0))"}
  - {rule: total, per: [meter, period], unit: EUR, value: fee}
"""
BILLS = """
  lines: {per: [meter, period], columns: [fee, toll, total]}
  bills: {sums: lines, by: [meter], columns: [fee, toll, total]}
"""
DAYS = ["2025-01-15", "2025-01-16"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """P's meter M1 in A and Q's meter M2 in B each use 1 in every quarter-hour of two days."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 50)
    readings = [f"{meter},{at},15,1" for meter in ("M1", "M2") for day in DAYS for at in starts(day, 15)]
    meters = ["meter,site,owner,size", "M1,A,P,1", "M2,B,Q,9"]
    save(Path("data"), {"meters": meters, "readings": ["meter,start,minutes,used", *readings]})

    def settle(*provisions, outputs=BILLS, levels="", toll="{}", command=vigente.run, **options):
        Path("book/acts").mkdir(parents=True, exist_ok=True)
        Path("book/rulebook.yaml").write_text(HEAD.replace("LEVELS", levels).replace("TOLL", toll) + outputs)
        Path("book/acts/one.yaml").write_text(ACT)
        if provisions:
            amending = "".join(f"\n  - {provision}" for provision in provisions)
            Path("book/acts/two.yaml").write_text(f"act: two\nadopted: 2021-01-01\nprovisions:{amending}")
        return command("data", rules="book", **options)

    return settle


def column(result, table, name):
    return pl.concat(result.frames(table))[name].to_list()


def refusal(call, *arguments, **options):
    with pytest.raises(vigente.VigenteError) as caught:
        call(*arguments, **options)
    return caught.value.diagnostics[0]


def warnings(result):
    return {diagnostic.code: diagnostic for diagnostic in result.diagnostics}


def publish(prices, minutes=60):
    rows = [
        f"{area},{at},{minutes},{price}" for area, price in prices.items() for d in DAYS for at in starts(d)
    ]
    save(Path("data"), {"published": ["area,start,minutes,toll", *rows]})


def test_a_period_that_depends_on_other_members_loses_none(run):
    larger = "if size > required(mean(size for all meter)) then 15 min else 60 min"
    result = run(f"{{rule: length, value: {larger}}}")
    assert column(result, "bills", "fee_eur") == [48 * Decimal("4.94"), 192 * Decimal("1.23")]


def test_a_period_that_depends_on_its_own_length_is_refused(run):
    rule = "{rule: length, value: if required(max(used for period)) > 2 then 15 min else 60 min}"
    assert refusal(run, rule).message == "length comes out differently over periods of 15 and 60 minutes"


def test_a_row_may_read_the_readings_of_another_member(run):
    save(Path("data"), {"extras": ["meter,start,minutes,peer,bid", f"M1,{starts(DAYS[0])[0]},60,M2,1"]})
    result = run("{rule: fee, value: 'sum(used[peer] for extras) * 1 EUR'}")
    assert column(result, "bills", "fee_eur") == [4, 0]


def test_a_rounding_step_may_change_part_way(run):
    result = run("{rule: step, from: 2025-01-16, value: 1 EUR}")
    assert column(result, "bills", "fee_eur") == [24 * Decimal("4.94") + 24 * 5] * 2
    assert "two" in {provision.act for provision in result.provisions}


def test_a_published_value_follows_a_link_that_changes_part_way(run):
    publish({"X": 1, "Y": 100})
    assert column(run("{rule: area, from: 2025-01-16, value: Y}"), "bills", "toll") == [24 + 2400] * 2


def test_a_diff_follows_the_link_to_a_published_value(run):
    publish({"X": 1, "Y": 100})
    Path("draft.yaml").write_text("act: d\nadopted: 2022-01-01\nprovisions: [{rule: area, value: Y}]")
    diff = run(command=vigente.diff, with_="draft.yaml", column="toll")
    assert [(cause.name, cause.change) for cause in diff.causes] == [("area", 96 * 99)]


@pytest.mark.parametrize(("declared", "expected"), [("{over_time: holds}", 192 * 7), ("{}", 0)])
def test_an_hourly_published_value_serves_its_quarters_only_if_it_holds(run, declared, expected):
    publish({"X": 7})
    quarters = "{rule: length, value: 15 min}"
    assert column(run(quarters, toll=declared), "bills", "toll") == [expected] * 2
    asked = {"at": "2025-01-15T10:15", "where": {"site": "A"}, "rule": "toll"}
    assert run(quarters, toll=declared, command=vigente.explain, **asked).root.exact * 192 == expected


MONTHLY = "  dues: {needs: [weather], per: [month], columns: [due]}\n"


@pytest.fixture
def weather(run):
    save(Path("data"), {"weather": ["day,degrees", "2025-01-15,1", "2025-01-16,20"]})


@pytest.mark.parametrize("daily", ["degrees", "degrees + 1", "sum(1 for period)"])
def test_a_monthly_rule_cannot_read_a_rule_that_varies_by_day(run, weather, daily):
    rules = f"{{rule: heat, title: Heat, value: {daily}}}", "{rule: due, per: [month], value: heat}"
    fault = refusal(run, *rules, outputs=MONTHLY)
    assert fault.message == "heat has a value for each day, and this is worked out for each month"


@pytest.mark.parametrize("first", [None, "2025-01-16"])
def test_a_month_follows_the_law_of_its_first_day_whenever_the_run_begins(run, weather, first):
    rules = [
        "{rule: flat, title: A constant, value: 5}",
        "{rule: flat, from: 2025-01-16, value: 7}",
        "{rule: due, per: [month], value: flat * 2}",
    ]
    result = run(*rules, outputs=MONTHLY, from_=first)
    assert column(result, "dues", "due") == [10]
    assert "changes on 2025-01-16" in warnings(result)["mid-month"].message
    assert run(*rules, outputs=MONTHLY, from_=first, command=vigente.explain, at="2025-01").root.exact == 10
    assert [fault.code for fault in vigente.check_rules(rules="book")] == ["mid-month"]


def test_a_monthly_rule_that_begins_within_a_month_has_that_days_figure(run, weather):
    rule = "{rule: due, per: [month], from: 2025-01-10, value: day_of_month(day)}"
    assert column(run(rule, outputs=MONTHLY), "dues", "due") == [10]


@pytest.mark.parametrize("length", [15, 60])
def test_the_length_of_rows_from_two_files_is_the_longest(run, length):
    lows = [f"{site},{at},15,1" for site in "AB" for day in DAYS for at in starts(day, 15)]
    peaks = [f"{site},{at},30,true" for site in "AB" for day in DAYS for at in starts(day, 30)]
    files = {
        "tariffs_low": ["site,start,minutes,low", *lows],
        "tariffs_peak": ["site,start,minutes,peak", *peaks],
    }
    save(Path("data"), files)
    rules = (
        f"{{rule: length, value: {length} min}}",
        "{rule: fee, value: if tariffs.minutes = 30 min then 1 EUR else 0}",
    )
    assert column(run(*rules), "bills", "fee_eur") == [2 * 24 * 60 // length] * 2


@pytest.mark.parametrize(
    "outputs",
    [
        "  lines: {per: [meter, period], columns: [fee, {fee_eur: used}]}",
        "  lines: {per: [meter, period], columns: [fee, used]}\n"
        "  bills: {sums: lines, by: [meter], columns: [fee, {fee_eur: used}]}",
    ],
)
def test_two_columns_cannot_share_a_header(run, outputs):
    fault = refusal(run, outputs=outputs)
    assert fault.code == "ambiguous-name"
    assert "headed fee_eur" in fault.message


@pytest.mark.parametrize(
    "condition", ["size > own_size", "size - own_size > 1", "size > own_size + 1", "site = site"]
)
def test_an_aggregate_cannot_compare_a_member_with_itself(run, condition):
    rules = (
        "{rule: own_size, per: [meter], value: size}",
        f"{{rule: fee, value: count(for all meter where {condition}) * 1 EUR}}",
    )
    assert "are the same value" in refusal(run, *rules).message


def test_a_rule_that_equals_another_only_under_some_law_may_be_compared_with_it(run):
    rules = (
        "{rule: cap, per: [meter], value: size}",
        "{rule: cap, from: 2025-01-16, value: 5}",
        "{rule: fee, value: count(for all meter where size > cap) * 1 EUR}",
    )
    assert column(run(*rules), "bills", "fee_eur") == [24, 24]


HOLDINGS = "  holdings: {per: [holding, day], columns: [{size: sum(size for meter)}]}"


def test_a_combination_of_groups_has_every_group(run):
    result = run(
        outputs=HOLDINGS, levels="  owner: {groups: meter}\n  holding: {of: [owner, site]}", to=DAYS[0]
    )
    assert [(*row[:2], row[3]) for row in next(result.frames("holdings")).rows()] == [
        ("P", "A", 1),
        ("P", "B", 0),
        ("Q", "A", 0),
        ("Q", "B", 9),
    ]


@pytest.mark.parametrize("per", ["holding", "owner"])
def test_a_member_whose_group_is_not_listed_is_refused(run, per):
    levels = "  owner: {members: [P]}\n  holding: {of: [owner, site]}"
    fault = refusal(run, outputs=HOLDINGS.replace("[holding,", f"[{per},"), levels=levels)
    assert (fault.code, fault.places[0].line) == ("unknown-member", 3)
    assert fault.message.startswith(f"there is no {per} Q")


def test_a_group_may_be_left_out_on_purpose(run):
    outputs = """  owners: {per: [owner, day], columns: [{size: 'sum(size for meter where site = A)'}]}"""
    assert column(run(outputs=outputs, levels="  owner: {members: [P]}"), "owners", "size") == [1, 1]


def test_a_complete_table_cannot_list_its_own_members(run):
    run()
    head = Path("book/rulebook.yaml")
    head.write_text(head.read_text().replace("{from: meters}", "{from: readings}"))
    assert "list its own members" in refusal(vigente.run, "data", rules="book").message


def test_rows_for_a_member_that_the_register_lacks_are_reported(run):
    save(Path("data"), {"extras": ["meter,start,minutes,peer,bid", f"M9,{starts(DAYS[0])[0]},60,M2,1"]})
    result = run("{rule: fee, value: sum(bid for extras) * 1 EUR}")
    assert warnings(result)["unknown-member"].message.startswith(
        "extras has rows for M9, which meters does not"
    )


def test_a_daily_table_has_the_members_that_are_used_at_any_length(run):
    outputs = "  sites: {per: [site, day], used_by: meter, columns: [area]}"
    result = run("{rule: length, when: site = A, value: 15 min}", outputs=outputs, to=DAYS[0])
    assert next(result.frames("sites")).rows() == [(site, date(2025, 1, 15), "X") for site in "AB"]


def test_a_total_with_a_part_that_has_no_column_is_reported(run):
    rules = (
        "{rule: levy, per: [meter, period], unit: EUR, value: 1 EUR}",
        "{rule: total, value: earlier + levy}",
    )
    found = warnings(run(*rules))["does-not-add-up"]
    assert found.notes == (
        "the largest difference in a row is 48.00",
        "total also includes levy, with no column",
    )
    assert not run(*rules, outputs=BILLS.replace("fee, toll", "fee, levy")).diagnostics


def test_check_says_when_a_later_start_would_cure_a_fault(tmp_path):
    text = """
act: draft
adopted: 2026-01-01
provisions:
  - {rule: day_total, per: [unit], unit: EUR, value: sum(total for period)}
  - {rule: zone_total, per: [zone], unit: EUR, value: sum(day_total for unit)}
"""
    daily = "  zones: {per: [zone, day], columns: [zone_total]}"
    (book := tmp_path / "book").mkdir()
    (book / "acts").mkdir()
    (book / "rulebook.yaml").write_text(f"format: 1\nextends: it-imbalance\noutputs:\n{daily}")
    draft = book / "acts" / "draft.yaml"
    draft.write_text(text)
    (fault,) = vigente.check_rules(rules=book)
    assert fault.message == "the members of unit have periods of different lengths"
    assert "`from: 2025-01-01` on the provision would cure it" in fault.notes[0]
    draft.write_text(text.replace("provisions:", "from: 2025-01-01\nprovisions:"))
    assert vigente.check_rules(rules=book) == []


def test_a_value_that_holds_does_not_hide_a_change_of_period(run):
    publish({"X": 7})
    Path("draft.yaml").write_text("act: d\nadopted: 2022-01-01\nprovisions: [{rule: length, value: 15 min}]")
    result = run(toll="{over_time: holds}", with_="draft.yaml")
    assert column(result, "bills", "toll") == [0, 0]
    assert "published-stale" in warnings(result)


@pytest.mark.parametrize(("exists", "refused"), [('owner = "P"', True), ("count(for meter) > 0", False)])
def test_a_member_cannot_count_toward_a_group_that_does_not_exist(run, exists, refused):
    rule, levels = (
        f"{{rule: trading, per: [owner], value: {exists}}}",
        "  owner: {members: [P, Q], exists: trading}",
    )
    options = {"outputs": HOLDINGS.replace("[holding,", "[owner,"), "levels": levels}
    if refused:
        assert refusal(run, rule, **options).message == "there is no owner Q on 2025-01-15"
    else:
        assert column(run(rule, **options), "holdings", "size") == [1, 1, 9, 9]
