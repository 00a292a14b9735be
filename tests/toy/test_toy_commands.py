"""The toy rulebook goes through every command that is not about imbalances.

R1, an adult, holds 4 books on 31 March and 1 April: 2.00 a day, and 5.00 more in March.
R2, a child, holds 1 and then 3, at 0.25: 0.20 and 0.80 once rounded to the even 0.10.
"""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import vigente
from vigente.diagnostics import VigenteError

TOY = Path(__file__).parents[1] / "toy"
DATA, RULES = TOY / "data", TOY / "library"


@pytest.fixture
def save(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


def disputes(statement, *columns, **options):
    result = vigente.reconcile(DATA, rules=RULES, statement=statement, **options)
    return result.frame("disputes").select(columns).rows()


def test_a_stored_run_replays_and_its_tables_reconcile(cli, tmp_path):
    out = tmp_path / "run"
    assert cli("run", DATA, "--rules", RULES, "--out", out).status == 0
    assert "R1,2020-03-31,adult,4,7.00" in (out / "fines.csv").read_text()
    assert cli("replay", out).status == 0
    for table, lines in {"fines": 4, "bills": 4, "takings": 2, "accounts": 2}.items():
        done = cli("reconcile", DATA, "--rules", RULES, "--statement", out / f"{table}.csv")
        assert (done.status, f"against our {table}" in done.out) == (0, True)
        assert f"0 of the {lines} compared differ" in done.out


def test_inspect_names_the_table_that_is_missing(cli):
    assert "overdue" in cli("inspect", DATA / "readers.csv", "--rules", RULES).out


def test_explain_cites_the_surcharge():
    explanation = vigente.explain(DATA, rules=RULES, where={"reader": "R1"}, at="2020-03-31")
    assert "7.00 NZD" in str(explanation)
    assert "bylaw 3" in str(explanation)


def test_diff_values_the_later_acts():
    diff = vigente.diff(DATA, rules=RULES, base="2020-01-31")
    assert (diff.base_total, diff.total, diff.change) == (6, 10, 4)


def test_audit_counts_the_books_above_the_limit():
    finding = vigente.audit(DATA, rules=RULES)["overdue_limit"]
    assert (finding.met, finding.breached, finding.amount, finding.unit) == (2, 2, 2, "book")


def test_mutation_finds_that_a_case_is_needed(cli, tmp_path):
    rules = shutil.copytree(RULES, tmp_path / "library")
    assert cli("test", "--mutate", "--rules", rules).status == 0
    cases = rules / "cases/fines.yaml"
    cases.write_text(cases.read_text().partition("  - case: The first day after the repeal")[0])
    done = cli("test", "--mutate", "--rules", rules)
    assert done.status == 1
    assert "`from 2020-04-02` in place of `from 2020-04-01`" in done.err


def test_a_run_may_require_each_act_to_be_approved(cli, tmp_path):
    rules = shutil.copytree(RULES, tmp_path / "library")
    assert "not-approved" in cli("run", DATA, "--rules", rules, "--require-approved").err
    for number in range(1, 6):
        assert cli("approve", f"bylaw {number}", "--rules", rules, "--by", "Library board").status == 0
    assert cli("run", DATA, "--rules", rules, "--require-approved").status == 0


def test_the_demo_settles_its_own_data(tmp_path):
    demo = vigente.demo(tmp_path / "demo", rules=RULES)
    assert demo.result.table("bills").values.tolist() == [
        ["R7", "2020-06", Decimal("3.50")]
    ]  # 7 books at 0.50


def test_a_mapping_converts_the_rulebook_s_own_units(save):
    loans = save("loans.csv", "Member,Date,Late (dozen)", "R1,2020-04-01,1.5", "R2,2020-04-01,0.5")

    def fines(entry):
        columns = f"columns: {{reader: Member, held_book: {entry}}}"
        mapping = save("map.yaml", "files: loans.csv", "table: overdue", columns, "time: {date: Date}")
        result = vigente.run([loans, DATA / "readers.csv"], rules=RULES, maps=[mapping])
        return result.table("fines")[["held_book", "fine_nzd"]].values.tolist()

    assert fines("{column: Late (dozen), unit: dozen}") == [[18, 9], [6, Decimal("1.50")]]
    with pytest.raises(VigenteError, match="it is in dozen, and held_book is in book"):
        fines("Late (dozen)")
    with pytest.raises(VigenteError, match="cannot convert NZD to book"):
        fines("{column: Late (dozen), unit: NZD}")


def test_a_daily_statement_is_split_into_volume_and_price(save):
    lines = ["R1,2020-04-01,6,3.00", "R2,2020-03-31,1,0.50", "R2,2020-04-01,3,0.80"]
    statement = save("bill.csv", "reader,day,held_book,fine_nzd", *lines)
    assert disputes(statement, "reader", "volume_nzd", "price_nzd", "missing_line_nzd") == [
        ("R1", 0, 0, -7),
        ("R1", 1, 0, 0),
        ("R2", 0, Decimal("0.30"), 0),
    ]


def test_a_monthly_statement_in_cents_is_read_by_a_mapping(save):
    statement = save("bill.csv", "Member;Month;Due", "R1;03/2020;700", "R1;04/2020;250")
    columns = "columns: {reader: Member, month: Month, fine_nzd: {column: Due, unit: cNZD}}"
    maps = [save("map.yaml", "files: bill.csv", "table: statement", columns)]
    assert disputes(statement, "month", "difference_nzd", maps=maps) == [("2020-04", Decimal("0.50"))]
    result = vigente.reconcile(DATA, rules=RULES, statement=statement, maps=maps)
    assert "Our sums cover only 2020-03-31 to 2020-04-01, which is not whole months." in result.remarks
    assert "our lines for R2: the statement has none for them" in result.not_checked


def test_a_statement_may_lack_members_or_a_time(save):
    assert disputes(save("days.csv", "day,fine_nzd", "2020-03-31,7.00"), "difference_nzd") == [
        (Decimal("-0.20"),)
    ]
    assert disputes(save("readers.csv", "reader,fine_nzd", "R1,9", "R2,3"), "reader", "difference_nzd") == [
        ("R2", 2)
    ]


def test_a_statement_with_other_keys_is_told_the_tables(save):
    with pytest.raises(VigenteError) as caught:
        disputes(save("bill.csv", "unit,start,total_eur", "U,2020-03-31T00:00,1"))
    assert "fines needs reader and day" in caught.value.diagnostics[0].notes
