"""The desk, on every shipped rulebook."""

import shutil
from decimal import Decimal
from fractions import Fraction
from functools import partial

import pytest

import vigente
from vigente.model.text import Document
from vigente.runtime.progress import no_progress
from vigente.settlement.days import run_days
from vigente.settlement.settle import wanted_outputs
from vigente.shipped import RULESETS
from vigente.workbench.state.amending import copy_provision, new_act
from vigente.workbench.state.effect import QuickTotals
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.paging import RowQuery
from vigente.workbench.state.session import ACTUAL_LAW, ScenarioChoice, WorkbenchSession
from vigente.workbench.state.trial import Trial

WITH_DEMOS = sorted(path.parent.name for path in RULESETS.glob("*/demo"))
A_EURO_A_LINE = (
    "act: mine\nadopted: 2026-12-01\nprovisions:\n- {rule: total, from: 2025-01-01, value: 1 EUR}\n"
)


@pytest.fixture(scope="module", params=WITH_DEMOS)
def session(request, tmp_path_factory):
    session = WorkbenchSession([], tmp_path_factory.mktemp("desk"), rules=request.param)
    session.load_demo()
    return session


def grand_total(session, name=ACTUAL_LAW):
    rows = session.settle(ScenarioChoice(name)).tables["statement"].page(RowQuery(), 0, 100).rows
    return sum(row["total_eur"] for row in rows)


def test_a_figure_of_any_table_is_explained_with_that_very_value(session):
    run_view = session.settle(ScenarioChoice(ACTUAL_LAW))
    for name in (name for name in run_view.result.tables if name not in run_view.result.summaries):
        table = run_view.tables[name]
        assert all(trend.series for trend in run_view.trends(name))
        for row in table.page(RowQuery(), table.height // 2, 1).rows:
            for header in (header for header in run_view.figures(name) if isinstance(row[header], Decimal)):
                [answer] = run_view.explain(name, row, header, no_progress)
                assert answer.root.exact == Fraction(row[header]), (name, header)


def test_the_lines_behind_a_sum_add_up_to_it(session):
    run_view = session.settle(ScenarioChoice(ACTUAL_LAW))
    for name in run_view.result.tables:
        for summary in run_view.summaries(name):
            [row], header = (
                run_view.tables[summary].page(RowQuery(), 0, 1).rows,
                run_view.figures(summary)[-1],
            )
            view = run_view.drill_down(summary, row, header)
            assert (
                sum(line[view.sort] for line in run_view.tables[name].page(view, 0, 10**6).rows)
                == row[header]
            )


def test_copies_of_all_the_rules_move_nothing(session):
    law, data = session.open().timeline, session.open().inputs.data
    day = run_days(law, data, wanted_outputs(law.rulebook, data)[0])[0].first
    provisions = [rule.provisions[0] for rule in session.law_view(day, None).rules.values()]
    text = new_act(law.rulebook, "all", "Copies", "".join(copy_provision(law, p, day) for p in provisions))
    sides = Trial(session, Document("all.yaml", text)).sides(no_progress)
    assert QuickTotals().change(*sides, Figure()).amount == 0


def test_files_that_change_on_disk_are_read_again(demo_data, tmp_path):
    data, book = shutil.copytree(demo_data, tmp_path / "data"), vigente.init(tmp_path / "book")
    session = WorkbenchSession([data], tmp_path, rules=book)
    actual = grand_total(session, session.first_scenario)
    (book / "acts" / "mine.yaml").write_text(A_EURO_A_LINE)
    assert grand_total(session, session.first_scenario) == 6680, "a euro for each line"
    header, *lines = (data / "positions.csv").read_text().splitlines()
    assert grand_total(session, ACTUAL_LAW) == actual
    (data / "positions.csv").write_text(
        "\n".join([header, *(line for line in lines if "2025-03-27T" in line)])
    )
    assert grand_total(session, session.first_scenario) == 10 * 96


def test_cancelled_work_leaves_the_desk_sound(demo_data, tmp_path):
    class Cancelled(BaseException):
        pass

    def cancel(stage, task, done, total):
        if task.startswith(stage):
            raise Cancelled

    session = WorkbenchSession([demo_data], tmp_path)
    for stage in ("", "computing"):
        with pytest.raises(Cancelled):
            session.settle(ScenarioChoice(ACTUAL_LAW), partial(cancel, stage))
    assert grand_total(session) == vigente.run(demo_data).table("statement")["total_eur"].sum()


def test_a_demo_that_was_changed_is_left_alone(tmp_path):
    (tmp_path / "vigente-demo").mkdir()
    (tmp_path / "vigente-demo" / "draft.yaml").write_text("mine")
    assert WorkbenchSession([], tmp_path).load_demo() == tmp_path / "vigente-demo-2" / "data"
    assert (tmp_path / "vigente-demo" / "draft.yaml").read_text() == "mine"
