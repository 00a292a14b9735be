"""What `add` records and `due` reports, with figures worked out by hand."""

import shutil
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import vigente
from support.billing import FLEETS, LOOK_BACK, PRICED, Billing, added, codes, said, table


@pytest.fixture
def road(tmp_path):
    return Billing(tmp_path)


@pytest.fixture(scope="module")
def first_bill(tmp_path_factory):
    road = Billing(tmp_path_factory.mktemp("road"))
    road.bill(1)
    return road.ledger


@pytest.fixture
def january(road, first_bill):
    """A road whose ledger has January."""
    shutil.copytree(first_bill, road.ledger)
    return road


def refusal(call, *arguments, **options):
    with pytest.raises(vigente.VigenteError) as caught:
        call(*arguments, **options)
    return caught.value.diagnostics[0]


def test_each_correction_is_a_cause_and_then_each_act_by_adoption(january):
    road = january
    road.bill(2)
    first = road.correction("b", ("A", "01-10T10:00", 11), ("C", "02-10T10:00", 6))
    second = road.correction("a", ("A", "01-10T10:00", 4))
    road.rate("late", "2025-06-01", "2025-01-31", 5)
    road.rate("prompt", "2025-05-01", "2025-01-01", 2)
    due = road.due(correct=[first, second])
    assert [row[2:] for row in table(due, "causes") if row[:2] == ("RED", "2025-01")] == [
        ("trips_b.csv", 10),
        ("trips_a.csv", -7),
        ("prompt", 1491),
        ("late", 48 * 3),
    ]
    assert ("BLUE", "2025-02", 672, 677 * 5, 677 * 5 - 672) in table(due, "adjustments")
    assert not (road.ledger / "2025-01/2").exists()
    assert table(road.add(correct=[first, second]), "causes") == table(due, "causes")
    assert road.due().unchanged == ["2025-01", "2025-02"]


def test_a_version_is_a_stored_run_that_keeps_earlier_corrections(road):
    road.add(data := road.month(1))
    road.add(correct=road.correction("1", ("A", "01-10T10:00", 11)))
    road.add(correct=road.correction("2", ("B", "01-11T10:00", 3)))
    shutil.rmtree(data)
    version = road.ledger / "2025-01/3"
    assert "RED,2025-01,1500" in (version / "statement.csv").read_text()
    assert vigente.replay(version).same
    assert vigente.diff(base=version, correct=road.correction("3", ("C", "01-01T00:00", 2))).change == 1
    assert vigente.diff(version, base=road.ledger / "2025-01/1").change == 12
    assert len(list(road.ledger.glob("inputs/*/*"))) == 4
    log = vigente.ledger_log(road.ledger)
    assert table(log, "causes") == [
        ("RED", "2025-01", 2, "trips_1.csv", 10),
        ("RED", "2025-01", 3, "trips_2.csv", 2),
    ]


def test_the_same_values_add_nothing_however_they_are_written(road):
    road.add(data := road.month(1))
    road.add(correct=(fix := road.correction("1", ("A", "01-10T10:00", 11))))
    assert added(road.add(data)) == added(road.add()) == []
    assert "already-recorded" in codes(again := road.add(correct=fix)) and added(again) == []
    assert added(road.add(road.month(1, A="1.00"))) == []
    assert added(road.add(correct=road.correction("2", ("B", "01-10T10:00", 1)))) == []


def test_a_change_that_costs_nothing_today_is_kept(january):
    road = january
    swap = road.add(correct=road.correction("1", ("A", "01-10T10:00", 2), ("B", "01-10T10:00", 0)))
    assert (added(swap), swap.adjustment) == (["2025-01/2"], 0)


def test_new_data_keep_the_corrections_unless_they_replace_the_month(january):
    road = january
    road.add(correct=road.correction("1", ("A", "01-10T10:00", 11)))
    kept = road.due(data := road.month(1, A=2))
    assert "correction-kept" in codes(kept)
    assert table(kept, "causes") == [("RED", "2025-01", "new data", 743)]
    assert road.due(data, replace=True).adjustment == 744 - 10


def test_a_part_month_says_so_and_is_completed_by_the_other_days(road):
    road.act("fee", "2024-01-01", "2024-01-01", LOOK_BACK.replace("[2 months earlier]", ""))
    part = road.add(road.month(1, last=10))
    assert "2025-01 is a part month, 2025-01-01 to 2025-01-10." in part.remarks
    rest = road.add(road.month(1, first=11, trucks=(*FLEETS, "D,BLUE,north,false,,")))
    assert table(rest, "adjustments")[0][:4] == ("BLUE", "2025-01", 240, (744 + 504) * Decimal("1.1"))
    assert "part-month" not in codes(rest) and road.findings() == []


def test_correcting_january_moves_march_whose_rule_looks_back(road):
    road.act("fee", "2024-01-01", "2025-03-01", LOOK_BACK)
    road.bill(1, 2)
    march = road.add(
        road.month(3, trucks=("A,RED,north,false,,", "C,BLUE,north,false,,", "D,BLUE,north,false,,"))
    )
    assert ("RED", "2025-03", "surcharge", 0, Decimal("148.8"), Decimal("148.8")) in table(march, "fees")
    moved = road.add(correct=road.correction("1", ("B", "01-10T10:00", 101)))
    assert table(moved, "causes") == [
        ("RED", "2025-01", "trips_1.csv", 100),
        ("RED", "2025-03", "trips_1.csv", 10),
    ]
    assert added(moved) == ["2025-01/2", "2025-03/2"]
    assert added(road.add(road.month(1, C=2))) == ["2025-01/3", "2025-03/3"]
    assert vigente.replay(road.ledger / "2025-03/2").same
    assert (
        vigente.diff(
            base=road.ledger / "2025-03/2", correct=road.correction("2", ("A", "03-01T00:00", 3))
        ).change
        == 2
    )


def test_new_data_do_not_bill_other_months_again_but_say_that_they_are_behind(january):
    road = january
    road.rate("dearer", "2025-02-10", "2025-01-01", 2)
    february = road.add(road.month(2))
    assert added(february) == ["2025-02/1"] and "ledger-behind" in codes(february)
    assert added(road.add()) == ["2025-01/2"]


def test_a_correction_outside_the_ledger_is_refused_or_named(january):
    road = january
    assert refusal(road.add, correct=road.correction("1", ("A", "02-10T10:00", 2))).code == "corrects-nothing"
    both = road.correction("2", ("A", "01-10T10:00", 2), ("A", "02-10T10:00", 4))
    assert "2025-02-10" in road.add(correct=both).diagnostics[0].message
    assert "trips_2.csv came before" in said(road.add(road.month(2)), "correction-dropped")
    assert table(road.add(correct=both), "causes") == [("RED", "2025-02", "trips_2.csv", 3)]


def test_a_register_is_corrected_in_one_column_from_a_day_on(january):
    road = january
    road.bill(2)
    moved = road.add(correct=road.file("trucks_sold.csv", "truck,fleet,from", "B,BLUE,2025-02-28"))
    assert added(moved) == ["2025-02/2"]
    assert [row[-1] for row in table(moved, "adjustments")] == [24, -24]
    assert [row[-1] for row in table(road.due(road.month(3, last=1)), "adjustments")] == [48, 24]


def test_a_stored_run_is_entered_with_its_own_law_and_corrections(road):
    road.trips("2025-01-31", "2025-02-01", A=1, B=1, C=1)
    fix = road.correction("1", ("C", "02-01T10:00", 3))
    vigente.run(road.data, rules=road.rules, correct=fix, out=(run := road.folder / "billed"), archive=True)
    road.rate("dearer", "2025-03-01", "2025-02-01", 2)
    assert added(vigente.ledger_add(road.ledger, run, ref="invoice 7")) == ["2025-01/1", "2025-02/1"]
    assert added(road.add(run)) == []
    shutil.rmtree(run)
    assert table(road.due(), "causes") == [
        ("BLUE", "2025-02", "dearer", 26),
        ("RED", "2025-02", "dearer", 48),
    ]
    assert road.findings() == []


def test_a_draft_is_remembered_until_the_rulebook_has_it(road):
    road.draft("provisions: [{rule: toll, value: distance * 2 EUR/km}]")
    road.add(road.month(1), with_=road.folder / "draft.yaml")
    assert road.due(with_=road.folder / "draft.yaml").unchanged == ["2025-01"]
    assert road.add(road.month(2)).adjustment == 3 * 672 * 2
    shutil.move(road.folder / "draft.yaml", road.rules / "acts")
    assert road.due().unchanged == ["2025-01", "2025-02"]


def test_dataframes_are_data_and_corrections(road):
    data = road.month(1, last=1)
    road.add({"trucks": data / "trucks.csv", "trips": pd.read_csv(data / "trips.csv")})
    assert (
        road.add(correct={"trips": pd.read_csv(road.correction("1", ("A", "01-01T10:00", 5)))}).adjustment
        == 4
    )
    assert road.findings() == []


def test_bad_data_and_wrong_folders_leave_nothing(road):
    data = road.month(1, last=2, A=lambda at: None if at.hour == 5 else 1)
    assert refusal(road.add, data).code == "data-gap" and not road.ledger.exists()
    assert refusal(vigente.ledger_add, data).code == refusal(road.due).code == "not-a-ledger"
    assert refusal(road.add, data, month="2025-02").code == "no-days"


def test_the_files_say_who_pays_whom_and_list_the_inputs(january, cli):
    road = january
    fix, out = road.correction("=&b", ("A", "01-10T10:00", "11.50")), road.folder / "out"
    done = cli("ledger", "due", road.ledger, "--correct", fix, "--out", out)
    assert done.status == 0 and "RED pays the road 10.5 EUR." in done.out
    assert (out / "adjustments.csv").read_text().splitlines()[::2] == [
        "fleet,month,billed_eur,due_eur,adjustment_eur",
        "RED,2025-01,1488.0,1498.5,10.5",
    ]
    assert (out / "causes.csv").read_text().startswith("fleet,month,cause,change_eur\n")
    page = (out / "due.html").read_text()
    assert "RED pays the road 10.5 EUR." in page and "=&amp;b" in page and str(road.folder) not in page
    book = openpyxl.load_workbook(out / "due.xlsx")
    assert ("RED pays the road 10.5 EUR.",) in book["adjustments"].iter_rows(max_col=1, values_only=True)
    assert sha256(fix.read_bytes()).hexdigest() in {cell.value for cell in book["inputs"]["E"]}


def test_a_rulebook_with_no_complete_table_and_another_currency(tmp_path):
    toy = Path(__file__).parents[2] / "toy"
    (tmp_path / "readers.csv").write_text("reader,card\nAda,adult\n")
    (tmp_path / "overdue.csv").write_text("reader,day,held_book\nAda,2024-01-31,0\nAda,2024-02-01,0\n")
    report = vigente.ledger_add(tmp_path / "ledger", list(tmp_path.glob("*.csv")), rules=toy / "library")
    assert added(report) == ["2024-01/1", "2024-02/1"]
    assert list(report.table("adjustments")) == ["reader", "month", "billed_nzd", "due_nzd", "adjustment_nzd"]


def test_a_table_of_rows_may_have_none_in_a_month(road):
    stops = """
    inputs:
      stops: {shape: rows, keys: [truck], time: period, columns: {fine: {unit: EUR, over_time: adds}}}
    provisions: [{rule: toll, value: sum(fine for stops)}]
    """
    road.act("stops", "2024-01-01", "2024-01-01", stops)
    road.trips("2025-01-31", "2025-02-01", A=1, B=1, C=1)
    road.table("stops", "truck,start,minutes,fine_eur", "C,2025-01-31T12:00:00+00:00,60,5")
    assert [row[-1] for row in table(road.add(road.data), "adjustments")] == [5, 0, 0, 0]


@pytest.fixture
def published(road):
    """Two days are billed at a published 2 EUR/km, and then an act makes the second day's rate 3."""
    road.act("priced", "2023-02-01", "2024-01-01", PRICED)
    road.add(road.priced(road.month(1, last=2), 2))
    road.act("dearer", "2025-06-01", "2025-01-02", "provisions: [{rule: rate, value: 3 EUR/km}]")
    assert road.add().adjustment == 72
    return road


def test_published_values_that_come_again_do_not_undo_an_act(published):
    road = published
    assert road.due(again := road.priced(road.month(1, last=2), "2.00")).unchanged == ["2025-01"]
    assert road.due(again, published_on="2025-07-01").adjustment == -72
    longer = road.due(road.priced(road.month(1, last=3), 2))
    assert longer.adjustment == 72 * 2 and "published-undated" in codes(longer)
    stale = road.due(
        correct=road.file("published.csv", "start,minutes,rate_eur_km", "2025-01-02T10:00Z,60,9")
    )
    assert stale.adjustment == 0 and "correction-stale" in codes(stale)


def test_undated_values_are_warned_of_beside_others_that_have_a_date(road):
    road.act("priced", "2023-02-01", "2024-01-01", PRICED)
    road.act("dearer", "2025-06-01", "2025-01-01", "provisions: [{rule: rate, value: 3 EUR/km}]")
    road.add(road.priced(road.month(1, first=2, last=2), 2), published_on="2025-02-01")
    earlier = road.due(road.priced(road.month(1, last=1), 2))
    assert earlier.adjustment == 72 * 2 and "published-undated" in codes(earlier)


def test_what_new_data_leave_out_is_named(road):
    road.add(data := road.month(1, first=31))
    road.add(correct=road.file("trucks_sold.csv", "truck,fleet", "B,BLUE"))
    alone = road.due(road.month(1, first=31, trucks=FLEETS[1:]))
    assert alone.adjustment == -24 and "billed without A," in said(alone, "member-dropped")
    (part := road.month(1, first=31, trucks=FLEETS[1:]) / "trucks.csv").unlink()
    assert "--correct" in refusal(road.due, part.parent).notes[-1]
    february = road.due(road.month(2, last=1, trucks=FLEETS[1:]))
    assert "trucks_sold.csv" in said(february, "correction-dropped")
    vigente.run(data, rules=road.rules, out=road.folder / "run")
    assert "trucks_sold.csv" in said(road.due(road.folder / "run"), "correction-dropped")


def test_a_correction_of_a_correction_is_warned_of_once(road):
    road.add(road.month(1, first=31))
    fixes = [road.correction(km, ("A", "01-31T10:00", km)) for km in (2, 3)]
    assert "corrected-again" in codes(road.add(correct=fixes))
    assert "corrected-again" not in codes(road.due(correct=road.correction("b", ("B", "01-31T10:00", 2))))


def test_folders_given_together_each_keep_their_own_register(road):
    spans = (1, 30, 30, FLEETS), (1, 31, 31, FLEETS[1:]), (2, 1, 1, ("C,RED,north,false,,",))
    report = road.add([road.month(*span) for span in spans])
    assert [row[-1] for row in table(report, "adjustments")] == [48, 72, 24] and road.findings() == []


def test_a_stored_run_does_not_silently_correct_only_its_own_month(road):
    road.trips("2025-01-31", "2025-02-01", A=1, B=1, C=1)
    road.add(road.data, month="2025-01")
    fix = road.correction("1", ("A", "01-31T10:00", 3), ("A", "02-01T10:00", 3))
    vigente.run(road.data, rules=road.rules, correct=fix, from_="2025-02-01", out=road.folder / "run")
    assert "for 2025-01 " in said(road.due(road.folder / "run"), "corrects-nothing")
