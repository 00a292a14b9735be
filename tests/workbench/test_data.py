"""Files, their roles, and the form that writes a mapping."""

from datetime import date
from decimal import Decimal

import pytest

import vigente
from support.tolls import Tolls
from vigente import VigenteError
from vigente.workbench.state import intake
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.mapping_form import ColumnForm, FileDescription
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.standing import standing, unrecorded_months

TRIP = "truck,start,minutes,distance_km\nA,2025-01-10T00:00:00+00:00,60,{}\n"


@pytest.fixture
def session(tmp_path):
    """One truck drives 1 km in each hour of a day."""
    tolls = Tolls(tmp_path)
    tolls.trips("2025-01-10", "2025-01-10", A=1)
    tolls.trucks("A,RED,north,false,,")
    return WorkbenchSession([tolls.data], tmp_path, rules=tmp_path / "rules")


def upload(session, name, text):
    with session.workspace.staging_upload() as staging:
        staging.write_text(text)
        path = session.workspace.store_upload(staging, name)
    intake.list_upload(session, path)
    return path


def total(session):
    return vigente.run(session.sources, **session.options()).table("statement")["toll_eur"].sum()


def test_removing_twice_removes_one_file_and_can_be_undone(session, tmp_path):
    trips = tmp_path / "data" / "trips.csv"
    session.files.remove(trips)
    session.files.remove(trips)
    assert (session.sources, trips.exists()) == ([tmp_path / "data" / "trucks.csv"], True)
    session.files.restore(trips)
    assert (total(session), session.files.removed()) == (24, {})


def test_a_statement_is_not_settled_on_until_the_user_says(session):
    bill = upload(session, "bill.csv", "fleet,month,toll_eur\nRED,2025-01,25\n")
    assert session.files.roles()[bill] == "undecided"
    assert "statement" in intake.question_about(session, bill).reason


def test_figures_carry_a_warning_until_an_upload_has_its_role(session):
    trips = upload(session, "trips.csv", TRIP.format(5))
    (notice,) = intake.unread_uploads(session)
    assert (notice.code, "trips.csv" in notice.message, total(session)) == ("unread-upload", True, 24)
    session.files.add([trips], "correction")
    assert (intake.unread_uploads(session), total(session)) == ([], 28)


def test_the_data_are_not_ready_while_a_correction_gives_no_table(session):
    session.files.add([upload(session, "trips.csv", TRIP.format(5))], "correction")
    assert session.inspect(session.choice()).ready
    session.files.add([upload(session, "late.csv", "lorry,km\nA,7\n")], "correction")
    inspection = session.inspect(session.choice())
    assert (inspection.ready, [problem.code for problem in inspection.problems]) == (False, ["missing-table"])
    with pytest.raises(VigenteError, match=r"late\.csv"):
        total(session)


def test_ternas_statement_is_asked_about(tmp_path):
    session = WorkbenchSession([], tmp_path)
    text = "CODICE RUC;DATA RIFERIMENTO CORRISPETTIVO;MO [MWh];PV [MWh]\nUC_A;01/08/2016 00:00;1;2\n"
    assert session.files.with_role("undecided") == [] and upload(session, "agosto.csv", text)
    assert (session.sources, len(session.files.with_role("undecided"))) == ([], 1)


def test_a_mapping_is_known_and_an_act_is_not_taken_for_one(session):
    mapping = upload(session, "layout.yaml", "files: x.csv\ntable: trips\n")
    act = upload(session, "act.yaml", "act: mine\n")
    assert [session.files.roles()[path] for path in (mapping, act)] == ["mapping", "undecided"]


def test_a_file_of_the_same_name_can_replace_the_old_one(session, tmp_path):
    old = tmp_path / "data" / "trips.csv"
    new = upload(session, "trips.csv", old.read_text().replace(",60,1", ",60,2"))
    assert (intake.question_about(session, new).namesake, total(session)) == (old, 24)
    session.files.replace(old, new)
    assert (total(session), list(session.files.removed())) == (48, [old])
    assert upload(session, "trips.csv", new.read_text()) == new
    assert session.files.roles()[new] == "data"


def test_a_replaced_correction_keeps_its_rank(session):
    first, second, third = (upload(session, f"trips_{km}.csv", TRIP.format(km)) for km in (11, 21, 31))
    session.files.add([first, second], "correction")
    session.files.replace(first, third)
    assert total(session) == 23 + 21


def test_two_registers_are_a_clash_and_not_a_missing_table(session, tmp_path):
    new = upload(session, "trucks_new.csv", "truck,fleet,region,fast\nA,BLUE,north,false\n")
    problems = session.inspect(session.choice()).problems
    assert [problem.code for problem in problems] == ["duplicate-value"]
    assert intake.clashing_files(session, problems) == [(tmp_path / "data" / "trucks.csv", new)]


def test_without_the_table_that_gives_the_days_no_days_are_asked_for(demo_data, tmp_path):
    pytest.importorskip("nicegui")
    from vigente.workbench.pages.readiness import verdict

    session = WorkbenchSession([demo_data / "units.csv", demo_data / "pun.csv"], tmp_path)
    words = verdict(session.inspect(session.choice()), session.rulebook())
    assert words == "This is not yet enough: add positions"


def test_the_form_maps_a_wide_file_and_a_second_save_replaces_the_first(session, tmp_path):
    session.files.remove(tmp_path / "data" / "trips.csv")
    hours = range(1, 25)
    text = f"Log\nDia;{';'.join(f'H{n}' for n in hours)}\n10/01/2025;{';'.join('-1,5' for _ in hours)}\n"
    file = FileDescription(session, upload(session, "log [1].csv", text))
    assert (file.grid.written[:2], file.unchosen()) == (["Dia", "H1"], ["what the file holds"])
    form = file.form
    form.target, form.period, form.time = "trips", "wide", {"date": "Dia", "minutes": "60"}
    form.columns = {"truck": ColumnForm(constant="A"), "distance_km": ColumnForm(column="H1", last="H24")}
    assert (file.preview().count, session.files.with_role("mapping")) == (24, [])
    file.save()
    form.columns["distance_km"].reversed = True
    assert [file.save()] == session.files.with_role("mapping")
    assert total(session) == 24 * Decimal("1.5")


def test_the_form_maps_a_statement_and_refuses_one_that_cannot_be_read(session):
    file = FileDescription(session, upload(session, "fatura.csv", "Frota,Mes,Valor\nRED,2025-01,25\n"))
    form = file.form
    form.target, form.time = "statement of statement", {"date": "Frota"}
    form.columns = {"fleet": ColumnForm(column="Frota"), "toll_eur": ColumnForm(column="Valor")}
    with pytest.raises(VigenteError, match="RED"):
        file.save()
    assert session.files.with_role("mapping") == []
    form.time["date"] = "Mes"
    file.save()
    assert session.files.with_role("statement") == [file.path]
    checked = vigente.reconcile(session.sources, statement=file.path, **session.options())
    assert (checked.compared, checked.findings) == (1, 1)


def test_the_first_page_knows_what_is_recorded_and_what_is_unsaved(session, tmp_path):
    days = date(2024, 12, 31), date(2025, 1, 10)
    assert unrecorded_months(session, *days) == ["2024-12", "2025-01"]
    vigente.ledger_add(tmp_path / "ledger", session.sources, **session.options())
    assert unrecorded_months(session, *days) == ["2024-12"]
    assert standing(session)["Ledger"] == "1 month recorded, up to 2025-01."
    draft = Drafts(session).new()
    assert standing(session)["Edit"] == f"Not saved yet: {draft.name}."
