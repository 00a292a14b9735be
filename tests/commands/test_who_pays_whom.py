"""What people read. Trucks A and B of RED and C of BLUE drive 24, 48 and 96 km a day, at 1 EUR for each."""

import hashlib
import shutil

import openpyxl
import pytest

import vigente
from support.tolls import RULEBOOK, Tolls, rows
from vigente.commands.diff.page import waterfall
from vigente.export.pages import COLOURS

DRAFT = """
provisions:
  - {rule: toll, when: region = "south", value: distance * 2 EUR/km}
  - {rule: fee, title: A daily fee, per: [fleet, day], unit: EUR, billed: true, value: 5 EUR}
  - {requirement: cap, title: A cap, per: [truck, period], amount: toll, holds: toll < 4 EUR}
"""
SUCCESSOR = "act: code\nadopted: 2023-02-01\nsupersedes: [{act: base, from: 2024-02-01}]\n"
RED = COLOURS[3]


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    payments = "payments: {counterparty: the city, member: the fleet, positive: paid}\n"
    (tmp_path / "rules" / "rulebook.yaml").write_text(RULEBOOK + payments)
    (tmp_path / "rules" / "report.yaml").write_text(
        "title: Tolls\nareas: {per: truck, sign: region, price: toll}\n"
        "units: {per: truck, imbalance: distance, price: toll, cost: toll}\n"
    )
    tolls.trips("2024-01-31", "2024-01-31", A=1, B=2, C=4)
    tolls.draft(DRAFT)
    return tolls


def sheets(path):
    return {sheet.title: [row for row in sheet.values if any(row)] for sheet in openpyxl.load_workbook(path)}


def test_a_diff_heads_its_causes_and_says_who_gains(tolls, monkeypatch):
    monkeypatch.setattr("vigente.export.workbook.MOST_LINES", 3)
    result = vigente.diff(tolls.data, **tolls.options, out=tolls.folder / "out")
    assert result.report.outcome == [
        "BLUE: 5.00 EUR in favour of the city.",
        "RED: 53.00 EUR in favour of the city.",
        "Net of all: 58.00 EUR in favour of the city.",
    ]
    assert waterfall(result.report.first)["data"][0]["marker"]["color"][:2] == [RED, RED]
    book = sheets(tolls.folder / "out" / "diff.xlsx")
    assert book["causes by fleet and month"][-1][:5] == ("RED", "2024-01", "Toll (draft)", 48, "the city")
    note, _, *lines = book["lines that moved"]
    assert "3 largest of the 26 lines" in note[0] and "--" not in note[0]
    assert [line[-1] for line in lines] == [5, 5, 2]
    result.write(tolls.folder / "all", all_lines=True)
    assert len(sheets(tolls.folder / "all" / "diff.xlsx")["lines that moved"]) == 1 + 26


def test_a_run_says_who_pays_and_its_workbook_names_its_inputs_by_hash(tolls, cli):
    said = cli(
        "run",
        tolls.data,
        "--rules",
        tolls.folder / "rules",
        "--format",
        "xlsx",
        "--out",
        tolls.folder / "run",
    )
    assert "BLUE pays the city 96 EUR.\nRED pays the city 72 EUR." in said.out
    book = sheets(tolls.folder / "run" / "run.xlsx")
    assert [row[:3] for row in book["inputs"][2:]] == [
        ("data", name, hashlib.sha256((tolls.data / name).read_bytes()).hexdigest())
        for name in ("trips.csv", "trucks.csv")
    ]
    assert str(tolls.folder) not in str(book)


def test_a_file_that_changed_after_it_was_read_gets_no_hash(tolls):
    result = tolls.run()
    tolls.trucks("A,RED,north,false,,")
    result.write_workbook(tolls.folder / "run.xlsx")
    assert "has changed" in sheets(tolls.folder / "run.xlsx")["inputs"][-1][2]


@pytest.mark.parametrize(("day", "cited"), [("2024-01-31", "base"), ("2024-02-01", "code, formerly base")])
def test_a_superseded_act_is_cited_through_its_successor(tolls, day, cited):
    (tolls.folder / "rules" / "acts" / "code.yaml").write_text(SUCCESSOR)
    tolls.trips(day, day, A=1, B=2, C=4)
    (toll,) = (
        p
        for p in vigente.run(tolls.data, rules=tolls.folder / "rules").overview.provisions
        if p.rule == "toll"
    )
    change = vigente.diff(tolls.data, **tolls.options).causes[-1].rewordings[0]
    assert str(toll.citation) == str(change.before[0].citation) == cited


def test_audit_and_report_take_a_stored_run(tolls):
    tolls.run(out=(run := tolls.folder / "run"), archive=True)
    shutil.rmtree(tolls.data)
    assert vigente.audit(run, out=tolls.folder / "audit")["cap"].amount == 2 * 24 * 4
    book = sheets(tolls.folder / "audit" / "audit.xlsx")
    assert (list(book), len(book["cap"])) == (["findings", "cap", "inputs"], 2 + 48)
    report = vigente.report(run, base="actual")
    assert rows(report, "statement", "fleet", "fee_eur", "toll_eur") == [
        ("BLUE", 0, 96),
        ("RED", 0, 72),
        ("BLUE", 5, 96),
        ("RED", 5, 120),
    ]
    assert rows(report, "fees", "fleet", "fee", "amount_eur") == [("BLUE", "fee", 5), ("RED", "fee", 5)]
    assert "RED pays the city 125.00 EUR." in report.html()
    assert "<strong>226.00 EUR</strong>with the billed fees" in report.html()


def test_one_message_names_all_that_several_scenarios_lack(tolls):
    scenarios = []
    for name, tables in {"wet": ["rain"], "stormy": ["rain", "wind"], "plain": []}.items():
        inputs = ", ".join(f"{table}: {{time: day, columns: {{extra: {{unit: EUR}}}}}}" for table in tables)
        value = " + ".join(["1 EUR", *(f"{table}.extra" for table in tables)])
        head = f"act: {name}\nadopted: 2023-07-01\ninputs: {{{inputs}}}\n"
        act = f"{head}provisions: [{{rule: toll, value: {value}}}]"
        (tolls.folder / f"{name}-act.yaml").write_text(act)
        scenarios.append(tolls.folder / f"{name}.yaml")
        scenarios[-1].write_text(f"with: {name}-act.yaml")
    result = vigente.diff(tolls.data, rules=tolls.folder / "rules", scenarios=scenarios)
    assert result.scenario("plain").total == 72
    (said,) = (each for each in result.diagnostics if each.code == "missing-input")
    assert said.notes == ("for wet and stormy: the table rain", "for stormy: the table wind")
