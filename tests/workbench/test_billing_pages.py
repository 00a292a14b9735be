"""The first page, Data, Ledger and Check as they are used, and the files that they send."""

import pytest

pytest.importorskip("nicegui")

import openpyxl

import vigente
from support import small_day
from support.billing import Billing
from vigente.commands.ledger.files import write_report
from vigente.workbench.state.session import WorkbenchSession
from workbench.simulating import jargon, page_texts, simulate

DAY = "2016-10-28"
HOURS = small_day.starts(DAY)
CAP = """act: cap
adopted: 2016-01-01
from: 2016-01-01
provisions:
  - {requirement: fee_cap, title: No fee is large, per: [unit, period], holds: imbalance_fee > -100 EUR,
     amount: imbalance_fee}
"""


@pytest.fixture
def session(tmp_path):
    """The statement has the non-arbitrage fee reversed, and one published price is not ours."""
    prices = [f"NORD,{at},60,{81 if at == HOURS[0] else 80}" for at in HOURS]
    published = {"published": ["macrozone,start,minutes,base_price_eur_mwh", *prices]}
    data = small_day.save(tmp_path / "data", small_day.tables(DAY) | published)
    header = "unit,start,minutes,imbalance_fee_eur,non_arbitrage_fee_eur"
    small_day.save(tmp_path, {"bill": [header, *(f"UC,{at},60,-160,10" for at in HOURS)]})
    (tmp_path / "cap.yaml").write_text(CAP)
    session = WorkbenchSession([data], tmp_path, with_=tmp_path / "cap.yaml", set=["standard_band=10%"])
    session.keep(["base_price"])
    session.files.add([tmp_path / "bill.csv"], "statement")
    return session


def test_no_page_shows_a_flag_or_a_bare_name(session):
    async def journey(tab):
        await tab.open("")
        await tab.see("Nothing more is needed")
        await tab.open("data")
        await tab.see("Day ahead as CSV")
        await tab.open("data", describe="data/day_ahead.csv")
        await tab.fill("The file holds", "statement of lines")
        await tab.see("Non arbitrage fee (EUR)")
        await tab.open("ledger", keep="base_price")
        await tab.see("Non arbitrage fee", "by-fee")
        await tab.fill("Reference, such as the invoice's number", "1")
        await tab.fill("Your name", "accounts")
        await tab.press("Record")
        await tab.see("Recorded: 2016-10, version 1")
        await tab.see("Non arbitrage fee", "by-fee")
        await tab.open("check")
        await tab.see("non arbitrage fee", "reasons")
        await tab.pick("favourable", "finding")
        await tab.see("Non arbitrage fee (EUR)", "figures")
        await tab.open("check", view="prices")
        await tab.see("Base price", "disputed")
        await tab.open("check", view="audit")
        await tab.see("UC", "requirement")

    # Describe shows a file's own headers as they are.
    assert jargon(simulate(session, journey)) == ["price_eur_mwh"]


def test_a_file_that_is_not_read_is_told_its_table_and_a_reason_is_taken_in(tmp_path):
    """Two trucks of RED drive 1 km an hour. The correction adds 4 km, and the statement has 6 km more."""
    road = Billing(tmp_path)
    late = road.correction("late", ("B", "01-01T05:00", 5)).rename(tmp_path / "late.csv")
    session = WorkbenchSession([road.month(1, last=1)], tmp_path, rules=road.rules, correct=late)
    rows = (f"A,2025-01-01T{hour:02}:00+00:00,60,{'7,7' if hour == 3 else '1,1'}" for hour in range(24))
    session.files.add([road.file("bill.csv", "truck,start,minutes,distance_km,toll_eur", *rows)], "statement")

    async def journey(tab):
        await tab.open("data")
        await tab.press("Correction of trips")
        await tab.see("Nothing more is needed")
        await tab.open("check")
        await tab.press("Take it as our correction")
        await tab.see("trips-1.csv", "files")
        await tab.open("ledger")
        await tab.see(f"RED pays the road {48 + 4 + 6}")

    simulate(session, journey)


def test_what_is_sent_on_shows_no_flag_or_bare_name(session, tmp_path):
    data, options, out = session.sources, session.options(session.choice()), tmp_path / "out"
    vigente.reconcile(data, statement=tmp_path / "bill.csv", diagnose=True, out=out / "dispute", **options)
    vigente.audit(data, out=out / "audit", **options)
    vigente.report(data, out=out / "report.html", base="actual", **options)
    vigente.ledger_add(tmp_path / "ledger", data)
    write_report(out, vigente.ledger_due(tmp_path / "ledger", rules_of="2016-01-01", keep="base_price"))
    texts = {page.name: page_texts(page.read_text()) for page in out.rglob("*.html")}
    for path in out.rglob("*.xlsx"):
        texts[path.name] = list(prose(openpyxl.load_workbook(path), path.name == "due.xlsx"))
    assert len(texts) == 6
    assert {name: found for name in texts if (found := jargon(texts[name]))} == {}
    assert "differs in non arbitrage fee" in " ".join(texts["reconciliation.xlsx"])


def prose(book, whole):
    """The notes and the findings. In tables that mirror a CSV file, columns and rules keep their names."""
    for sheet in book:
        notes = {cells.start_cell.value for cells in sheet.merged_cells.ranges}
        for cell in (cell for row in sheet.values for cell in row if isinstance(cell, str)):
            if whole or cell in notes or cell.startswith("differs"):
                yield cell
