"""A figure depends on the law and the data, and on nothing else. Each property runs on generated worlds."""

import io
import random
from collections import Counter, defaultdict
from decimal import Decimal
from fractions import Fraction

import polars as pl
import pytest

import vigente
from properties.generator import ZONE
from properties.optimisations import STAGE_SWITCHES, SWITCHES, short_spans, stress
from vigente.model.calendar import DayRange, instant_of


def rows(result, name):
    return pl.concat(result.frames(name)).to_dicts()


def as_bytes(result):
    files = {name: io.BytesIO() for name in result.tables}
    for name, file in files.items():
        result.write_csv(name, file)
    return {name: file.getvalue() for name, file in files.items()}


def test_a_run_equals_its_days_run_one_by_one(world, result):
    days = [world.run(from_=day, to=day) for day in world.days]
    for name in result.tables:
        whole = {tuple(row.values()) for row in rows(result, name)}
        assert {tuple(row.values()) for day in days for row in rows(day, name)} == whole, name


def test_no_optimisation_changes_a_byte(seed, world, result, monkeypatch):
    expected = as_bytes(result)
    one = list(SWITCHES)[seed % len(SWITCHES)]
    trials = {"all": SWITCHES.values(), one: [stress, SWITCHES[one]]}
    if world.timed:
        trials = {"those of stages": [*STAGE_SWITCHES.values(), SWITCHES["joined_days"]]}
    for name, switches in (trials | {"none": [stress]}).items():
        with monkeypatch.context() as patch:
            for switch in switches:
                switch(patch)
            assert as_bytes(world.run()) == expected, f"with {name} switched off"
    assert as_bytes(world.run(table="bills"))["bills"] == expected["bills"]


@pytest.mark.thorough(keep=1)
def test_spans_change_no_byte(world, result, monkeypatch):
    expected = as_bytes(result)
    short_spans(monkeypatch)
    assert as_bytes(world.run()) == expected


def test_each_member_has_each_period_once(world, result):
    periods = defaultdict(list)
    for line in rows(result, "lines"):
        periods[line["unit"], line["start"].date()].append((instant_of(line["start"]), line["minutes"]))
    assert periods.keys() == world.unit_days
    for (_, day), found in periods.items():
        minutes = found[0][1]
        assert found == [(start, minutes) for start in DayRange(day, day, ZONE).periods(minutes)]
    assert [(row["unit"], row["day"]) for row in rows(result, "unit_days")] == sorted(world.unit_days)
    held = Counter()
    for row in rows(result, "holdings"):
        held[row["day"]] += row["units"]
    assert held == Counter(day for _, day in world.unit_days)
    used = {(row["site"], row["start"].date()) for row in rows(result, "sites")}
    assert [(row["site"], row["day"]) for row in rows(result, "site_days")] == sorted(used)


def test_a_summary_is_the_sum_of_its_lines(result):
    sums = defaultdict(Counter)
    for name in ("lines", *(name for name in result.tables if name.endswith("_fees"))):
        for line in rows(result, name):
            amounts = {column: value for column, value in line.items() if column.endswith("_eur")}
            assert 2 * amounts["total_eur"] == sum(amounts.values())
            sums[line["owner"], line.get("day") or line["start"].date()].update(amounts)
    assert {(bill.pop("owner"), bill.pop("day")): Counter(bill) for bill in rows(result, "bills")} == sums


def test_explain_agrees_with_run(seed, world, result):
    chance, options = random.Random(seed), {"rules": world.book, **world.options}
    timed = [name for name in result.tables if name.startswith(("by_unit", "unit_")) and world.timed]
    for table in ("lines", chance.choice(["dues", "unit_days"]), *timed):
        filled = [row for row in rows(result, table) if any(isinstance(v, Decimal) for v in row.values())]
        if not filled:
            continue
        row = chance.choice(filled)
        time = next(name for name in ("start", "day", "month") if name in row)
        column = chance.choice([name for name, value in row.items() if isinstance(value, Decimal)])
        asked = {"at": row[time], "unit": row["unit"], "table": table, "rule": column}
        assert vigente.explain(world.data, **asked, **options).root.exact == Fraction(row[column]), asked


def test_diff_agrees_with_run(seed, world, result, monkeypatch):
    if seed % 2:
        short_spans(monkeypatch)
    diff = vigente.diff(world.data, rules=world.book, with_=world.draft, **world.options)
    drafted = world.run(with_=world.draft, table="bills")
    totals = [sum(bill["total_eur"] for bill in rows(side, "bills")) for side in (result, drafted)]
    assert [diff.base_total, diff.total] == totals
    assert sum(cause.change for cause in diff.causes) == totals[1] - totals[0]
    assert sum(line["change_eur"] for line in rows(diff, "changes")) == totals[1] - totals[0]


def test_reconcile_agrees_with_run(seed, world, result, tmp_path):
    lines = rows(result, "lines")
    random.Random(seed).choice(lines)["total_eur"] += 1
    stated = [
        f"{line['unit']},{line['start'].isoformat()},{line['minutes']},{line['total_eur']:f}"
        for line in lines
    ]
    (statement := tmp_path / "statement.csv").write_text("\n".join(["unit,start,minutes,total_eur", *stated]))
    found = vigente.reconcile(world.data, statement=statement, rules=world.book, **world.options)
    assert (found.compared, found.findings) == (len(lines), 1)


def test_the_order_and_the_split_of_rows_change_nothing(seed, world, result, tmp_path):
    chance, files = random.Random(seed), []
    for path in sorted(world.data.iterdir()):
        header, *lines = path.read_text().splitlines()
        chance.shuffle(lines)
        count = chance.randint(1, 3)
        for index in range(count):
            files.append(tmp_path / f"{path.stem}_{index}.csv")
            files[-1].write_text("\n".join([header, *lines[index::count]]))
    chance.shuffle(files)
    assert as_bytes(world.run(files)) == as_bytes(result)
