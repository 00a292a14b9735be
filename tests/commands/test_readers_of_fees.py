"""What reads a plan or a statement must see windows, monthly sums and billed fees."""

import pytest
from openpyxl import load_workbook

import vigente
from support.tolls import Tolls, rows
from vigente.pipeline import Session
from vigente.runtime.progress import no_progress
from vigente.workbench.state.paging import RowQuery
from vigente.workbench.state.views import RunView

DRIVEN = """provisions:
  - {rule: driven, title: Driven, per: [fleet, month], unit: km, value: "sum(distance for truck, period)"}
"""
FEE = "  - {rule: fee, title: Fee, per: [fleet, month], unit: EUR, billed: true, value: driven * 2 EUR/km}\n"
LEVY = """inputs: {levies: {time: day, columns: {levy: {unit: EUR}}}}
provisions:
  - {rule: fee, title: Fee, per: [fleet, month], unit: EUR, billed: true, value: sum(levy for day)}
"""


@pytest.fixture
def tolls(tmp_path):
    """In February's 696 hours RED drives 1,392 km, and BLUE 696."""
    tolls = Tolls(tmp_path)
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=1, C=1)
    tolls.draft(DRIVEN + FEE)
    return tolls


def needs(tolls, **options):
    inspection = vigente.inspect(tolls.data, **tolls.options, **options)
    return inspection.ready, {need.table: need.lacks for need in inspection.needs}


def test_inspect_names_the_days_that_a_monthly_sum_lacks(tolls):
    tolls.trips("2024-02-05", "2024-02-29", A=1, B=1, C=1)
    lacks = "2024-02-01 to 2024-02-04, for sum(distance for truck, period)"
    assert needs(tolls) == (False, {"trips": (lacks,)})
    assert needs(tolls, allow_gaps=True) == (True, {})


def test_inspect_names_the_days_that_a_window_lacks(tolls):
    tolls.draft(
        "provisions:\n  - {rule: fee, title: Fee, per: [truck, period], unit: EUR, billed: true,"
        " value: sum(distance for last 30 periods) * 1 EUR/km}\n"
    )
    assert needs(tolls)[1] == {"trips": ("2024-01-30 to 2024-01-31, for sum(distance for last 30 periods)",)}


def test_inspect_asks_for_the_table_that_only_a_fee_needs(tolls):
    tolls.draft(LEVY)
    assert needs(tolls) == (False, {"levies": ()})
    (tolls.data / "trips.csv").unlink()
    (tolls.data / "trucks.csv").write_text("truck,fleet,region,fast\n")
    assert "levies" in needs(tolls, from_="2024-02-01", to="2024-02-29")[1]


def test_an_input_read_only_for_earlier_days_does_not_bound_the_run(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.table("levies", "day,levy_eur", "2024-02-01,1", "2024-02-02,2")
    tolls.table("caps", "day,cap_eur", "2024-02-03,10", "2024-02-04,20")
    tolls.draft("""inputs:
  levies: {time: day, columns: {levy: {unit: EUR}}}
  caps: {time: day, columns: {cap: {unit: EUR}}}
outputs: {margins: {per: [day], columns: [margin]}}
provisions:
  - {rule: due, title: Due, per: [day], unit: EUR, value: levy}
  - {rule: margin, title: Margin, per: [day], unit: EUR, value: "cap - due[2 days earlier]"}
""")
    assert rows(tolls.run(table="margins"), "margins") == [("2024-02-03", 9), ("2024-02-04", 18)]


def limit(on_breach):
    head = "requirement: limit, title: Limit, per: [fleet, month]"
    return f"  - {{{head}, on_breach: {on_breach}, holds: driven <= 1000 km}}\n"


def test_a_requirement_on_a_monthly_sum_stops_a_run(tolls):
    tolls.draft(DRIVEN + limit("stop"))
    with pytest.raises(vigente.VigenteError, match="not met for RED on 2024-02"):
        tolls.run()


def test_audit_tests_a_monthly_sum_only_on_a_whole_month(tolls):
    tolls.draft(DRIVEN + FEE + limit("audit"))
    tolls.trips("2024-02-01", "2024-03-02", A=1, B=1, C=1)
    audit = vigente.audit(tolls.data, **tolls.options)
    assert (audit["limit"].met, audit["limit"].breached, audit["limit"].untested) == (1, 1, 2)
    assert "2024-03-03 to 2024-03-31" in audit["limit"].obstacle.message
    assert not audit.diagnostics


def test_a_report_has_the_fee(tolls):
    (tolls.folder / "rules" / "report.yaml").write_text(
        "title: Tolls\nareas: {per: truck, sign: region, price: toll}\n"
        "units: {per: truck, imbalance: distance, price: toll, cost: toll}\n"
    )
    report = vigente.report(tolls.data, base="actual", **tolls.options)
    assert set(report.table("fees")["fee"]) == {"fee"}
    assert "fees-left-out" not in report.html()


def test_a_stored_run_with_a_fee_replays_and_explains_and_its_workbook_adds_up(tolls):
    out = tolls.folder / "run"
    tolls.run(out=out).write_workbook(tolls.folder / "run.xlsx")
    assert (2088, 4176, 6264) in [
        row[:3] for row in load_workbook(tolls.folder / "run.xlsx")["summary"].values
    ]
    (tolls.folder / "draft.yaml").unlink()
    assert vigente.replay(out).same
    assert vigente.explain(out, at="2024-02", rule="fee", where={"fleet": "RED"}).root.exact == 2784


def test_each_figure_of_the_workbenchs_statement_leads_to_rows_that_add_up_to_it(tolls):
    session = Session.start(tolls.data, tolls.options)
    view = RunView(session.timeline, session.inputs, no_progress)
    red = view.tables["statement"].page(RowQuery(), 0, 2).rows[1]
    for header, amount in {"toll_eur": 1392, "fee_eur": 2784, "total_eur": 4176}.items():
        query = view.drill_down("statement", red, header)
        pages = [view.tables[name].page(query, 0, 2000) for name in view.summed_tables("statement", header)]
        assert sum(row[query.sort] for page in pages for row in page.rows) == amount
    row = view.tables["fleet_month_fees"].page(RowQuery(), 0, 2).rows[1]
    assert view.explain("fleet_month_fees", row, "fee_eur", no_progress)[0].root.exact == 2784
    for table in ("lines", "fleet_month_fees"):
        assert view.trends(table)[0].title == f"Total (EUR) by day, in {table.replace('_', ' ')} alone"
