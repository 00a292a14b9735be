"""Files, their roles, and the form that writes a mapping."""

from datetime import date
from decimal import Decimal

import pytest

import vigente
from support import small_day
from support.tolls import Tolls
from vigente import VigenteError
from vigente.workbench.state import intake
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.mapping_form import ColumnForm, FileDescription
from vigente.workbench.state.own_mappings import read_as
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.standing import standing, unrecorded_months

TRIP = "truck,start,minutes,distance_km\nA,2025-01-10T00:00:00+00:00,60,{}\n"
TERNA = "CODICE RUC;DATA RIFERIMENTO CORRISPETTIVO;MO [MWh];PV [MWh]\nUC;28/10/2016 00:00;1;2\n"
METER = "unit,start,minutes,metered_mwh\nUC,2016-10-28T05:00+02:00,60,-14\n"


@pytest.fixture
def session(tmp_path):
    """One truck drives 1 km in each hour of a day."""
    tolls = Tolls(tmp_path)
    tolls.trips("2025-01-10", "2025-01-10", A=1)
    tolls.trucks("A,RED,north,false,,")
    return WorkbenchSession([tolls.data], tmp_path, rules=tmp_path / "rules")


@pytest.fixture
def day(tmp_path):
    """Each of 24 hours is 2 MWh short, at 85 EUR/MWh."""
    return WorkbenchSession([small_day.save(tmp_path / "day", small_day.tables("2016-10-28"))], tmp_path)


def upload(session, name, text):
    with session.workspace.staging_upload() as staging:
        staging.write_text(text)
        path = session.workspace.store_upload(staging, name)
    intake.list_upload(session, path)
    return path


def total(session):
    return vigente.run(session.sources, **session.options()).table("statement")["toll_eur"].sum()


def bill(session):
    return vigente.run(session.sources, **session.options()).table("statement")["total_eur"].sum()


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


def test_ternas_statements_beside_our_positions_are_asked_about_at_once(day):
    statements = [upload(day, name, TERNA) for name in ("ottobre.csv", "novembre.csv")]
    ((question, paths),) = intake.questions(day).items()
    assert (question.roles[0], paths, bill(day)) == ("statement", statements, -4080)


def test_a_statement_in_a_listed_folder_is_set_aside_and_the_folder_is_still_followed(day, tmp_path):
    (statement := tmp_path / "day" / "ottobre.csv").write_text(TERNA)
    intake.set_statements_aside(day)
    assert (day.files.with_role("undecided"), bill(day)) == ([statement], -4080)
    (later := tmp_path / "day" / "positions_2.csv").touch()
    assert later in day.sources
    day.files.add([statement], "data")
    assert (intake.questions(day), day.sources.count(statement)) == ({}, 1)
    day.files.remove(statement)
    assert (statement in day.files.each(), list(day.files.removed())) == (False, [statement])


def test_a_correction_of_the_meter_is_told_its_table_and_needs_no_other_name(day):
    correction = upload(day, "corr.csv", METER)
    question = intake.question_about(day, correction)
    assert (question.roles[0], question.tables, bill(day)) == ("correction", ("positions",), -4080)
    read_as(day, correction, "positions", "correction")
    inspection, run = day.inspect(day.choice()), vigente.run(day.sources, **day.options())
    assert (inspection.ready, inspection.passed_over, bill(day)) == (True, (), -4080 - 2 * 85)
    assert "unused-mapping" not in [each.code for each in run.diagnostics]


@pytest.mark.parametrize(
    ("name", "text", "role", "tables"),
    [
        ("positions_late.csv", METER, "correction", ()),
        (
            "corr.csv",
            METER.replace("mwh", "mwh,remark").replace("-14", "-14,read"),
            "correction",
            ("positions",),
        ),
        (
            "corr.csv",
            METER.replace("mwh", "mwh,total_eur").replace("-14", "-14,1.5"),
            "statement",
            ("positions",),
        ),
        (
            "prices.csv",
            "zone,start,price_eur_mwh\nSUD,2016-10-28 05:00,1\n",
            "data",
            ("day_ahead", "avoided_activations"),
        ),
    ],
)
def test_the_likeliest_role_is_offered_first(day, name, text, role, tables):
    question = intake.question_about(day, upload(day, name, text))
    assert (question.roles[0], question.tables) == (role, tables)


def test_saying_one_files_table_never_changes_that_of_its_namesake(day):
    text = "zone,start,minutes,price_eur_mwh\nNORD,2016-10-28 05:00,60,{}\n"
    first, second = (upload(day, "corr.csv", text.format(price)) for price in (1, 2))
    read_as(day, first, "day_ahead", "correction")
    with pytest.raises(VigenteError, match=r"another listed file is called corr\.csv"):
        read_as(day, second, "avoided_activations", "correction")
    assert day.files.with_role("undecided") == [second]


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


def test_the_form_maps_xml_with_a_filter_a_translation_and_the_files_own_minutes(session):
    records = (
        f'<Trip at="2025-01-10 {hour:02}:00" minutes="60" kind="{kind}"><Km>{km}</Km></Trip>'
        for hour in (0, 2)
        for kind, km in (("read", 3), ("guessed", 9))
    )
    log = upload(session, "log.xml", f'<Log><Truck plate="AA-01">{"".join(records)}</Truck></Log>')
    session.files.add([log], "correction")
    file = FileDescription(session, log)
    form = file.form
    assert (form.records, file.values("kind")) == ("Trip", ["guessed", "read"])
    form.target, form.time, form.only_column = "trips", {"start": "at"}, "kind"
    file.column("minutes")
    form.columns["truck"] = ColumnForm(column="plate", values={"AA-01": "A"})
    form.columns["distance_km"] = ColumnForm(column="Km")
    assert file.unchosen() == ["the rows to keep"]
    form.only_values = ["read"]
    file.save()
    assert total(session) == 22 + 2 * 3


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
