"""The Check page's state, on a toll of 1 EUR a km. In a day RED's trucks drive 48 km, and BLUE's 24."""

import pytest

from support import small_day
from support.billing import Billing
from vigente.diagnostics import VigenteError
from vigente.workbench.state.bookkeeping import Bookkeeper, DueQuery, Signature
from vigente.workbench.state.checking import Checker, take_in
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.session import WorkbenchSession


@pytest.fixture
def road(tmp_path):
    return Billing(tmp_path)


@pytest.fixture
def session(road):
    return WorkbenchSession([road.month(1, last=1)], road.folder, rules=road.rules)


@pytest.fixture
def invoice(road):
    return road.file("invoice.csv", "fleet,month,toll_eur", "RED,2025-01,53", "BLUE,2025-01,23")


def test_a_recorded_version_keeps_its_figures_when_the_rulebook_moves_on(session, road, invoice):
    books = Bookkeeper(session)
    books.record(books.preview(DueQuery(with_data=True)), Signature("1", "accounts"))
    road.rate("double", "2025-02-01", "2025-01-01", 2)
    recorded, loaded = (Checker.of(session, name).reconcile(invoice, "") for name in ("2025-01/1", ""))
    assert (recorded.dispute.totals, loaded.dispute.totals) == ((76, 72), (76, 144))


def test_a_tolerance_may_have_spaces_and_several_parts(session, invoice):
    assert Checker.of(session).reconcile(invoice, " 1 ; 2 km;").dispute.net == 5


@pytest.mark.parametrize("tolerance", ["0,01", "1 mile", "1; 2"])
def test_a_bad_tolerance_is_refused_without_naming_an_option(session, invoice, tolerance):
    with pytest.raises(VigenteError) as caught:
        Checker.of(session).reconcile(invoice, tolerance)
    assert "tolerance" in str(caught.value).lower()
    assert "--" not in str(caught.value)


def test_the_draft_of_a_diagnosis_opens_once_and_replaces_no_other(session):
    drafts = Drafts(session)
    first = drafts.of_text("draft-1.yaml", "act: one\n")
    assert drafts.of_text("draft-1.yaml", "act: one\n") == first
    drafts.of_text("draft-1.yaml", "act: two\n")
    assert [draft.text for draft in drafts.all()] == ["act: one\n", "act: two\n"]
    assert (first.name, drafts.status(first)) == ("drafts/draft-1.yaml", "Not saved")


def hourly_bill(road, line):
    """A statement of truck A's day. `line` gives an hour's km and its toll."""
    rows = (f"A,2025-01-01T{hour:02}:00+00:00,60,{line(hour)}" for hour in range(24))
    return road.file("bill.csv", "truck,start,minutes,distance_km,toll_eur", *rows)


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("scenario-1.yaml", lambda hour: "1,1"),
        ("trips-1.csv", lambda hour: "7,14" if hour < 3 else "1,2"),
        ("statement-1.csv", lambda hour: "1,-2"),
    ],
)
def test_a_reason_is_taken_into_the_workspace_and_then_nothing_differs(session, road, file, line):
    road.rate("double", "2024-12-01", "2025-01-01", 2)
    session.scenario = session.define(set=["slot=60 min"])
    session.files.add([hourly_bill(road, line)], "statement")

    def check(**options):
        return Checker.of(session).reconcile(session.files.with_role("statement")[-1], "", **options)

    (reproduction,) = check(diagnose=True).dispute.reasons[0].reproductions
    for _ in ("one tab", "another"):
        take_in(session, reproduction, "the law, with slot at 60 min")
    assert (reproduction.file, check().findings) == (file, 0)
    assert "with slot at 60 min" in check().heading[0]


def test_a_search_for_reasons_stops_within_its_first_step(session, road):
    calls = []

    def progress(task, done, total):
        calls.append(task)
        if calls.count("diagnosing") == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Checker.of(session).reconcile(hourly_bill(road, lambda h: f"1,{h * h}"), "", progress, diagnose=True)


def test_the_report_is_written_with_its_tables(tmp_path):
    data = small_day.save(tmp_path / "data", small_day.tables("2016-10-28"))
    Checker.of(WorkbenchSession([data], tmp_path)).write_report(tmp_path / "report")
    assert "ALFA pays Terna 4,080.00 EUR" in (tmp_path / "report/report.html").read_text()
    assert (tmp_path / "report/report-tables/statement.csv").is_file()
