"""The Check page's state, on a toll of 1 EUR a km. In a day RED's trucks drive 48 km, and BLUE's 24."""

import pytest

from support import small_day
from support.billing import Billing
from vigente.diagnostics import VigenteError
from vigente.workbench.state.bookkeeping import Bookkeeper, DueQuery, Signature
from vigente.workbench.state.checking import Checker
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


def test_the_report_is_written_with_its_tables(tmp_path):
    data = small_day.save(tmp_path / "data", small_day.tables("2016-10-28"))
    Checker.of(WorkbenchSession([data], tmp_path)).write_report(tmp_path / "report")
    assert "ALFA pays Terna 4,080.00 EUR" in (tmp_path / "report/report.html").read_text()
    assert (tmp_path / "report/report-tables/statement.csv").is_file()
