"""A program that was written for the first release keeps working. `interface-1.yaml` lists its names."""

import inspect
import re
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
import yaml

import vigente
from vigente.cli.main import main
from vigente.loader.rulebooks import load_rulebook
from vigente.shipped import GRAMMAR

RELEASED = yaml.safe_load(Path(__file__).with_name("interface-1.yaml").read_bytes())
DATA = {"data": ["data", "meters"], "maps": "mapping.yaml"}


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    """In each of 25 hours the unit owes 170 EUR, or 155 under the draft."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("1"), tmp_path / "1"))


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_the_options(command, capfd):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(RELEASED["commands"][command]) <= set(
        re.findall(r"(?m)^  (--[a-z-]+)", capfd.readouterr().out)
    )


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_the_parameters(name):
    assert name in vigente.__all__
    assert set(RELEASED["functions"][name]) <= set(inspect.signature(getattr(vigente, name)).parameters)


@pytest.mark.parametrize("name", RELEASED["rulebooks"])
def test_the_rules_tables_columns_and_scenarios(name):
    book, released = load_rulebook(name), RELEASED["rulebooks"][name]
    assert set(released["rules"]) <= set(book.declarations)
    assert set(released["scenarios"]) <= {path.stem for path in book.folders[-1].path.glob("scenarios/*")}
    for table, headers in released["inputs"].items():
        assert set(headers) <= {c.header for c in (*book.inputs[table].keys, *book.inputs[table].columns)}
    for table, columns in released["outputs"].items():
        assert set(columns) <= {column.name for column in book.outputs[table].columns}


def test_the_codes_and_the_grammar():
    source = "".join(path.read_text("utf-8") for path in Path(vigente.__file__).parent.rglob("*.py"))
    assert [code for code in RELEASED["codes"] if f'"{code}"' not in source] == []
    assert set(RELEASED["grammar"]) <= {path.name for path in GRAMMAR.iterdir()}


def test_run_replay_and_explain(in_a_copy):
    result = vigente.run(**DATA, with_="draft.yaml", out="new", format="parquet", archive=True)
    assert isinstance(result, vigente.Result)
    assert {"lines", "statement"} <= set(result.tables)
    assert result.table("statement")["total_eur"].tolist() == [Decimal(25 * -155)]
    assert sum(frame.height for frame in result.frames("lines")) == result.rows("lines") == 25
    assert str(result.first_day) == str(result.last_day) == "2016-10-30"
    assert "draft.yaml" in str(result.scenario)
    assert not result.published
    assert all(isinstance(diagnostic, vigente.Diagnostic) for diagnostic in result.diagnostics)
    result.write_workbook("run.xlsx")

    replay = vigente.replay("new")
    assert (replay.same, list(replay.findings)) == (True, [])

    answer = vigente.explain("new", unit="UC", at="2016-10-30T12:00")
    answer.write("line.html")
    assert answer.root.exact == -155
    assert all("-155.00" in form for form in (answer.text(), answer.json(), answer.html()))
    assert "error" not in {diagnostic.severity for diagnostic in answer.diagnostics}


def test_diff(in_a_copy):
    diff = vigente.diff(**DATA, with_="draft.yaml")
    assert isinstance(diff, vigente.Diff)
    assert (diff.base_total, diff.total, diff.change, diff.moved) == (25 * -170, 25 * -155, 25 * 15, 25)
    assert {"changes", "causes", "totals"} <= set(diff.tables)
    assert diff.table("changes")["change_eur"].sum() == next(diff.frames("totals"))["change_eur"].sum()
    assert sum(cause.change for cause in diff.causes if cause.name and cause.articles) == 25 * 15
    assert diff.scenario(diff.scenarios[0]).diagnostics == diff.diagnostics
    assert "375.00" in diff.html()
    diff.write("diff")


def test_reconcile_audit_report_and_inspect(in_a_copy):
    Path("bill.csv").write_text("unit,start,minutes,total_eur\nUC,2016-10-30T12:00:00+01:00,60,-171.00\n")
    checked = vigente.reconcile(**DATA, statement="bill.csv", tolerance="0.01")
    assert checked.compared
    assert checked.findings
    assert all(isinstance(line, str) for line in checked.not_checked)
    assert "disputes" in checked.tables
    assert checked.table("disputes").set_index("statement_row")["difference_eur"][2] == -1
    assert "error" not in {diagnostic.severity for diagnostic in checked.diagnostics}
    checked.write("checked")

    audit = vigente.audit(**DATA)
    assert not audit.breached
    assert audit["single_pricing"] in audit.findings
    assert all(hasattr(audit.findings[0], name) for name in ("verdict", "article", "amount", "examples"))

    report = vigente.report(**DATA)
    assert len(report.table(report.tables[0]))
    assert "<html" in report.html()
    assert "error" not in {each.severity for each in (*audit.diagnostics, *report.diagnostics)}

    found = vigente.inspect(**DATA)
    assert (found.ready, list(found.passed_over)) == (True, [])
    assert "error" not in {problem.severity for problem in found.problems}
    assert str(found.first_day) == str(found.last_day) == "2016-10-30"


def test_writing_rules(in_a_copy):
    assert vigente.check_rules(rules="library") == []
    cases = vigente.run_cases(rules="ours")
    assert (cases.passed, cases.failed, list(cases.failures), list(cases.unreached)) == (1, 0, [], [])
    vigente.init("theirs", rules="it-imbalance", copy=True)
    vigente.approve("draft.yaml", by="Legal")
    demo = vigente.demo("demo", rules="italy-north-capacity")
    assert demo.data.is_dir()
    assert isinstance(demo.result, vigente.Result)


def test_a_refusal(in_a_copy):
    with pytest.raises(vigente.VigenteError) as refusal:
        vigente.run(**DATA, with_="nothing.yaml")
    (fault,) = refusal.value.diagnostics
    assert (fault.code, fault.severity, str(fault.places[0])) == ("unreadable-file", "error", "nothing.yaml")
    assert "nothing.yaml" in " ".join([fault.message, *fault.notes, fault.hint])
    with pytest.raises(TypeError):
        vigente.run(**DATA, rule_of="2016-08-01")
