"""The Ledger page's state, on a toll of 1 EUR a km. In two days RED's trucks drive 96 km, and BLUE's 48."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest

import vigente
from support.billing import Billing, added, codes, table
from vigente.diagnostics import VigenteError
from vigente.workbench.state.bookkeeping import Bookkeeper, DueQuery, Signature
from vigente.workbench.state.session import WorkbenchSession

WITH_DATA, WITHOUT_DATA = DueQuery(with_data=True), DueQuery(with_data=False)
SIGNED = Signature("invoice 1", "accounts")


@pytest.fixture
def road(tmp_path):
    return Billing(tmp_path)


@pytest.fixture
def books(road):
    return Bookkeeper(WorkbenchSession([road.month(1, last=2)], road.folder, rules=road.rules))


def record(books, query=WITH_DATA):
    return books.record(books.preview(query), SIGNED)


def refusal(action, *arguments):
    with pytest.raises(VigenteError) as caught:
        action(*arguments)
    return caught.value.diagnostics[0].code


def test_a_first_month_is_shown_before_anything_is_written(books):
    preview = books.preview(WITH_DATA)
    assert preview.report.payments == ["BLUE pays the road 48 EUR.", "RED pays the road 96 EUR."]
    assert not books.folder.exists()
    assert refusal(books.record, preview, Signature(" ", "accounts")) == "bad-value"
    assert not books.folder.exists()
    (entry,) = books.record(preview, SIGNED).versions
    assert (entry.name, entry.ref, entry.by) == ("2025-01/1", "invoice 1", "accounts")
    assert entry.bill.totals == {("BLUE",): 48, ("RED",): 96}
    assert books.last_signature() == Signature("", "accounts")


def test_two_tabs_that_record_at_once_record_once(books):
    def attempt(preview):
        try:
            return added(books.record(preview, SIGNED))[0]
        except VigenteError as fault:
            return fault.diagnostics[0].code

    previews = [books.preview(WITH_DATA) for _ in range(2)]
    with ThreadPoolExecutor(2) as tabs:
        assert sorted(tabs.map(attempt, previews)) == ["2025-01/1", "due-changed"]
    assert len(books.open().entries) == 1


@pytest.mark.parametrize("changed", ["data", "rules"])
def test_what_has_changed_on_disk_since_it_was_shown_is_not_recorded(books, road, changed):
    preview, trips = books.preview(WITH_DATA), books.session.sources[0] / "trips.csv"
    if changed == "data":
        trips.write_text(trips.read_text().replace(",60,1\n", ",60,2\n", 1))
    else:
        road.rate("double", "2025-02-01", "2025-01-01", 2)
    assert refusal(books.record, preview, SIGNED) == "due-changed"
    assert not books.folder.exists()


def test_what_is_due_is_split_between_a_correction_and_an_act_and_stays_with_its_version(books, road):
    record(books)
    books.session.files.add([road.correction("late", ("C", "01-01T05", 11))], "correction")
    road.rate("double", "2025-02-01", "2025-01-02", 2)
    with books.session.memory.edit() as state:
        state.options.to = date(2025, 1, 1)  # a limit on the loaded data is none on the ledger
    causes = [
        ("BLUE", "2025-01", "trips_late.csv", 10),
        ("BLUE", "2025-01", "double", 24),
        ("RED", "2025-01", "double", 48),
    ]
    assert table(books.preview(WITHOUT_DATA).report, "causes") == causes
    (entry,) = record(books, WITHOUT_DATA).versions
    assert books.preview(WITHOUT_DATA).report.accounts == []
    version = books.version("2025-01/2")
    assert (table(version, "causes"), version.adjustment) == (causes, Decimal(82))
    assert entry.sha256 in " ".join(version.remarks)
    assert books.version("2025-01/1").adjustment == 144
    assert refusal(books.version, "2025-01/3") == "bad-value"


def test_a_correction_of_another_month_is_left_out_with_a_warning(books, road):
    record(books)
    fixes = road.correction("march", ("C", "03-01T05", 5)), road.correction("late", ("C", "01-01T05", 11))
    books.session.files.add(fixes, "correction")
    preview = books.preview(WITHOUT_DATA)
    assert preview.report.adjustment == 10
    assert "trips_march.csv corrects no day" in preview.report.diagnostics[0].message
    assert added(books.record(preview, SIGNED)) == ["2025-01/2"]


def test_the_shared_scenario_never_reaches_the_ledger(books):
    books.session.scenario = books.session.define(set=["toll=5 EUR"])
    assert record(books).adjustment == 144


def test_an_act_that_is_not_approved_can_be_refused(books):
    assert (
        refusal(books.record, books.preview(WITH_DATA), Signature("1", "accounts", approved=True))
        == "not-approved"
    )
    assert not books.folder.exists()


def test_a_ledger_from_the_command_line_is_taken_up_and_another_rulebook_is_pointed_out(books, road):
    vigente.ledger_add(road.ledger, books.session.sources, rules=road.rules)
    assert (books.name, books.preview(WITH_DATA).report.unchanged) == ("ledger", ["2025-01"])
    books.session.choose_rules(road.rules.rename(road.folder / "renamed"))
    assert "other-rulebook" in codes(books.preview(WITHOUT_DATA).report)


def test_nothing_is_recorded_through_a_link_that_leads_out(books, road, tmp_path_factory):
    record(books)
    outside = tmp_path_factory.mktemp("outside")
    (books.folder / "2025-02").symlink_to(outside)
    books.session.files.replace(books.session.sources[0], road.month(2, last=1))
    assert refusal(record, books) == "outside-folder"
    assert list(outside.iterdir()) == []


def test_a_stop_between_two_months_leaves_the_second_due(books, road, monkeypatch):
    from vigente.commands.ledger import proposal

    def stop_at_february(ledger, entry, *files, append=proposal.append):
        if entry.month == "2025-02":
            raise KeyboardInterrupt
        return append(ledger, entry, *files)

    road.trucks("A,RED,north,false,,")
    road.trips("2025-01-31", "2025-02-01", A=1)
    books.session.files.replace(books.session.sources[0], road.data)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(proposal, "append", stop_at_february)
        record(books)
    assert added(record(books)) == ["2025-02/1"]
    assert vigente.ledger_verify(books.folder).versions == {"2025-01/1": True, "2025-02/1": True}
