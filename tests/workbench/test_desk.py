"""The desk, on every shipped rulebook."""

import shutil
from decimal import Decimal
from fractions import Fraction
from functools import partial

import pytest

import vigente
from vigente.loader.acts import read_act
from vigente.model.text import Document
from vigente.runtime.progress import no_progress
from vigente.shipped import RULESETS
from vigente.workbench.state.paging import View
from vigente.workbench.state.session import ACTUAL, Choice, WorkbenchSession

WITH_DEMOS = sorted(path.parent.name for path in RULESETS.glob("*/demo"))
A_EURO_A_LINE = (
    "act: mine\nadopted: 2026-12-01\nprovisions:\n- {rule: total, from: 2025-01-01, value: 1 EUR}\n"
)


@pytest.fixture(scope="module", params=WITH_DEMOS)
def desk(request, tmp_path_factory):
    desk = WorkbenchSession([], tmp_path_factory.mktemp("desk"), rules=request.param)
    desk.load_demo()
    return desk


def grand_total(desk, name=ACTUAL):
    rows = desk.settle(Choice(name)).tables["statement"].page(View(), 0, 100).rows
    return sum(row["total_eur"] for row in rows)


def test_a_figure_of_any_table_is_explained_with_that_very_value(desk):
    ledger = desk.settle(Choice(ACTUAL))
    for name in (name for name in ledger.result.tables if name not in ledger.result.summaries):
        table = ledger.tables[name]
        assert all(trend.series for trend in ledger.trends(name))
        for row in table.page(View(), table.height // 2, 1).rows:
            for header in (header for header in ledger.figures(name) if isinstance(row[header], Decimal)):
                [answer] = ledger.explain(name, row, header, no_progress)
                assert answer.root.exact == Fraction(row[header]), (name, header)


def test_the_lines_behind_a_sum_add_up_to_it(desk):
    ledger = desk.settle(Choice(ACTUAL))
    for name in ledger.result.tables:
        for summary in ledger.summaries(name):
            [row], header = ledger.tables[summary].page(View(), 0, 1).rows, ledger.figures(summary)[-1]
            view = ledger.behind(summary, row, header)
            assert (
                sum(line[view.sort] for line in ledger.tables[name].page(view, 0, 10**6).rows) == row[header]
            )


def test_any_provision_starts_a_sound_draft_that_says_the_same(desk):
    statute = desk.statute(None, None)
    provisions = [rule.provisions[0] for rule in statute.rules.values()]
    text = ""
    for provision in provisions:
        text = statute.amendment(provision, text)
    assert desk.compile(Choice(ACTUAL, draft=Document("all.yaml", text)))
    from_draft = read_act(Document("all.yaml", text)).provisions
    assert [(p.rule, p.formula) for p in reversed(from_draft)] == [(p.rule, p.formula) for p in provisions]


def test_files_that_change_on_disk_are_read_again(demo_data, tmp_path):
    data, book = shutil.copytree(demo_data, tmp_path / "data"), vigente.init(tmp_path / "book")
    desk = WorkbenchSession([data], tmp_path, rules=book)
    actual = grand_total(desk, desk.first_scenario)
    (book / "acts" / "mine.yaml").write_text(A_EURO_A_LINE)
    assert grand_total(desk, desk.first_scenario) == 6680, "a euro for each line"
    header, *lines = (data / "positions.csv").read_text().splitlines()
    assert grand_total(desk, ACTUAL) == actual
    (data / "positions.csv").write_text(
        "\n".join([header, *(line for line in lines if "2025-03-27T" in line)])
    )
    assert grand_total(desk, desk.first_scenario) == 10 * 96


def test_cancelled_work_leaves_the_desk_sound(demo_data, tmp_path):
    class Cancelled(BaseException):
        pass

    def cancel(stage, task, done, total):
        if task.startswith(stage):
            raise Cancelled

    desk = WorkbenchSession([demo_data], tmp_path)
    for stage in ("", "computing"):
        with pytest.raises(Cancelled):
            desk.settle(Choice(ACTUAL), partial(cancel, stage))
    assert grand_total(desk) == vigente.run(demo_data).table("statement")["total_eur"].sum()


def test_a_demo_that_was_changed_is_left_alone(tmp_path):
    (tmp_path / "vigente-demo").mkdir()
    (tmp_path / "vigente-demo" / "draft.yaml").write_text("mine")
    assert WorkbenchSession([], tmp_path).load_demo() == tmp_path / "vigente-demo-2" / "data"
    assert (tmp_path / "vigente-demo" / "draft.yaml").read_text() == "mine"
