"""Diffs of a small rulebook: one site that uses 1, 2 and 4 MWh an hour on three days, at 10.26 EUR/MWh."""

import pytest

import vigente

HEAD = """\
format: 1
title: Heat
timezone: UTC
first_day: 2025-01-01
period: length
units: {EUR: base, MW: base, MWh: 1 MW*h}
levels:
  site: {from: sites}
inputs:
  sites: {shape: register, keys: [site], columns: {owner: {}}}
  meter: {keys: [site], time: period, complete: true, columns: {use: {unit: MWh, over_time: adds}}}
  tariff: {time: month, columns: {rate: {unit: EUR/MWh}, adder: {unit: EUR/MWh, default: 0}}}
  fees: {time: month, columns: {fee: {unit: EUR}}}
outputs:
  lines: {per: [site, period], columns: [charge]}
  months: {per: [site, month], columns: [standing]}
  growth: {per: [site, period], columns: [delta], may_be_empty: [delta]}
"""
ACT = """\
act: one
adopted: 2024-01-01
provisions:
  - {rule: length, unit: min, per: [site], value: 60 min}
  - {rule: tick, takes: [amount], value: 0.01 EUR}
  - {rule: to_tick, takes: [amount], value: "round(amount, tick(amount))"}
  - {rule: charge, per: [site, period], unit: EUR, value: "to_tick(use * (rate + adder))"}
  - {rule: standing, per: [site, month], unit: EUR, value: fee}
  - {rule: weight, title: Weight, value: 1}
  - {rule: delta, per: [site, period], unit: MWh, value: "weight * (use - use[1 days earlier])"}
"""


@pytest.fixture(autouse=True)
def heat(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hours = [f"A,2025-01-0{d + 1}T{h:02}:00:00+00:00,60,{2**d}\n" for d in range(3) for h in range(24)]
    files = {
        "book/rulebook.yaml": HEAD,
        "book/acts/one.yaml": ACT,
        "data/sites.csv": "site,owner\nA,X\n",
        "data/meter.csv": "site,start,minutes,use_mwh\n" + "".join(hours),
        "data/tariff.csv": "month,rate_eur_mwh\n2025-01,10.26\n",
        "data/fees.csv": "month,fee_eur\n2025-01,5\n",
        "new/fees.csv": "month,fee_eur\n2025-01,7\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)


@pytest.fixture
def edit(tmp_path):
    return lambda name, old, new: (tmp_path / name).write_text(
        (tmp_path / name).read_text().replace(old, new)
    )


@pytest.fixture
def amend(tmp_path):
    def write(*provisions):
        lines = ["act: two", "adopted: 2024-06-01", "provisions:", *(f"  - {one}" for one in provisions)]
        (tmp_path / "two.yaml").write_text("\n".join(lines))
        return {"rules": "book", "with_": "two.yaml"}

    return write


def notice(result, code):
    [found] = [one for one in result.diagnostics if one.code == code]
    return found


def test_changed_data_name_the_other_tables_that_they_reach(edit):
    vigente.run("data", rules="book", out="run")
    unchanged, corrected = vigente.diff(base="run"), vigente.diff(base="run", correct="new/fees.csv")
    edit("data/fees.csv", ",5", ",7")
    assert notice(unchanged, "no-effect").notes[1:] == ()
    for result in (corrected, vigente.diff("data", base="run")):
        assert notice(result, "no-effect").notes[1:] == ("the change reaches months: standing",)
        assert "--table months --column standing" in notice(result, "no-effect").hint


def test_an_edited_default_is_not_changed_data(edit, causes):
    vigente.run("data", rules="book", out="run")
    edit("book/rulebook.yaml", "default: 0", "default: 1")
    assert causes(vigente.diff("data", base="run")) == [("rulebook.yaml", 168)]
    assert causes(vigente.diff(base="run", rules="book")) == [("rulebook.yaml", 168)]
    edit("data/tariff.csv", "10.26", "12.26")
    assert causes(vigente.diff("data", base="run")) == [("changed data", 336), ("rulebook.yaml", 168)]


def test_data_that_only_the_edited_rulebook_reads_share_a_cause_with_it(edit, causes):
    vigente.run("data", rules="book", out="run")
    edit("book/rulebook.yaml", "rate: {unit: EUR/MWh}", "price: {unit: EUR/MWh}")
    edit("book/acts/one.yaml", "rate +", "price +")
    edit("data/tariff.csv", "rate_eur_mwh\n2025-01,10.26", "price_eur_mwh\n2025-01,11.26")
    [(name, change)] = causes(vigente.diff("data", base="run"))
    assert name.startswith("changed data + rulebook.yaml") and change == 168


def test_lines_with_an_empty_cell_are_counted_and_left_out(amend, causes):
    options = amend(
        "{rule: weight, value: 2}", '{rule: delta, value: "weight * (use - use[2 days earlier])"}'
    )
    result = vigente.diff("data", table="growth", column="delta", **options)
    # Only the third day has both: 4 - 2 in the base, and 2 * (4 - 1) in the scenario.
    assert (result.base_total, result.total, result.moved) == (48, 144, 24)
    assert causes(result) == [("weight", 48), ("delta", 48)]
    assert "in 48 lines" in notice(result, "cells-left-out").message
    assert "24 cells of the base, and 48 of the scenario" in notice(result, "cells-left-out").notes[0]


def test_a_stored_runs_empty_cell_is_not_a_zero(amend):
    vigente.run("data", rules="book", out="run")
    result = vigente.diff(base="run", table="growth", column="delta", **amend("{rule: delta, value: use}"))
    assert (result.base_total, result.total) == (24 * (1 + 2), 24 * (2 + 4))


def test_a_column_that_is_empty_throughout_is_refused(amend):
    options = amend('{rule: delta, value: "use[9 days earlier]"}')
    with pytest.raises(vigente.VigenteError, match="24 cells of the base, and 72 of the scenario"):
        vigente.diff("data", table="growth", column="delta", **options)


def test_a_bad_base_is_reported_before_the_data_are_read(edit):
    edit("data/fees.csv", ",5", ",five")
    for data in ("data", None):
        with pytest.raises(vigente.VigenteError, match="the base nowhere is no date"):
            vigente.diff(data, rules="book", base="nowhere")


def test_explain_does_not_call_idle_a_draft_that_changes_its_figure(amend):
    options = amend("{rule: standing, value: earlier * 2}")
    for rule, at, codes in (("standing", "2025-01", []), ("charge", "2025-01-02T10:00", ["no-effect"])):
        result = vigente.explain("data", where={"site": "A"}, at=at, rule=rule, **options)
        assert [one.code for one in result.diagnostics if one.code == "no-effect"] == codes


@pytest.mark.parametrize(
    ("rule", "value"), [("tick", "1 EUR"), ("to_tick", "round(amount, 1 EUR)")], ids=["step", "function"]
)
def test_a_change_of_rounding_is_its_rules_cause(amend, causes, rule, value):
    result = vigente.diff("data", **amend(f'{{rule: {rule}, value: "{value}"}}'))
    # 10.26, 20.52 and 41.04 become 10, 21 and 41.
    assert [(name, str(change)) for name, change in causes(result)] == [(rule, "4.32")]
