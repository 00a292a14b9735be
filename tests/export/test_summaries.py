"""What each result shows in Python and in a notebook."""

import shutil
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest
from bs4 import BeautifulSoup

import vigente
from vigente.diagnostics import note, warning
from vigente.export.summary import Curve, Excerpt, Summarised, Summary

MARKUP = "<img src=x>"
BOOK = {"rules": "book"}


@pytest.fixture
def marked(bakery, edit):
    """The bakery sells 100 loaves for 250 EUR. Its owner is named as markup, and the mill pays."""
    edit(bakery / "book/rulebook.yaml", "units:", "payments: {counterparty: the mill}\nunits:")
    Path("data/shops.csv").write_text(Path("data/shops.csv").read_text().replace("@mill", MARKUP))
    Path("theirs.csv").write_text(
        "shop,start,minutes,due_eur\n<script>,2025-10-26T00:00+02:00,60,5.50\n",
    )


def page_of(result):
    page = BeautifulSoup(result._repr_html_(), "html.parser")
    assert not page.find_all(["script", "img", "style", "link"])
    return page


def replayed():
    vigente.run("data", out="out", **BOOK)
    return vigente.replay("out")


def reviewed():
    shutil.copy("draft.yaml", shutil.copytree("book", Path("dearer")) / "acts")
    return vigente.review("book", "dearer", data="data")


def verified():
    vigente.ledger_add("bills", "data", by="Billing", **BOOK)
    return vigente.ledger_verify("bills")


RESULTS = {
    "run": (lambda: vigente.run("data", **BOOK), [MARKUP, "250.00", "lines (50 rows)", "paid by the mill"]),
    "lines": (lambda: vigente.run("data", table="lines", **BOOK), ["the first 12 of 50 rows"]),
    "diff": (
        lambda: vigente.diff("data", with_="draft.yaml", **BOOK),
        [MARKUP, "From 250.00 to 300.00: 50.00 EUR in favour of the member", "2/2024"],
    ),
    "explain": (
        lambda: vigente.explain("data", where={"shop": "<script>"}, at="2025-10-26T10:00", **BOOK),
        ["<script>", "= 5.00 EUR", "1/2024"],
    ),
    "explain a sum": (
        lambda: vigente.explain("data", where={"owner": MARKUP}, at="2025-10", table="statement", **BOOK),
        [MARKUP, "= 250.00 EUR", "by shop", "125.00"],
    ),
    "sweep": (
        lambda: vigente.sweep("data", vary="due=1 EUR,2 EUR,9 EUR", by="owner", **BOOK),
        [MARKUP, "200.00"],
    ),
    "review": (reviewed, [MARKUP, "amounts that move", "300.00"]),
    "ledger": (
        lambda: vigente.ledger_add("bills", "data", by="Billing", **BOOK),
        [MARKUP, "Recorded 2025-10/1", "250.00"],
    ),
    "ledger verify": (verified, ["is intact", "2025-10/1"]),
    "law": (lambda: vigente.consolidated_law(on="2025-10-26", **BOOK), ["1 rule", "from 1/2024"]),
    "reconcile": (lambda: vigente.reconcile("data", statement="theirs.csv", **BOOK), ["<script>", "0.50"]),
    "audit": (lambda: vigente.audit("data", **BOOK), ["no requirements"]),
    "inspect": (lambda: vigente.inspect("data/sales.csv", **BOOK), ["Not ready", "sales.csv", "shops"]),
    "replay": (replayed, ["byte for byte", "statement.csv"]),
    "run_cases": (lambda: vigente.run_cases(**BOOK), ["has no cases"]),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_says_the_same_briefly_in_text_and_html(marked, name):
    compute, phrases = RESULTS[name]
    result = compute()
    for text in (repr(result), page_of(result).get_text()):
        assert [phrase for phrase in phrases if phrase not in text] == []
    assert len(repr(result).splitlines()) < 40
    assert len(result._repr_html_()) < 20_000


@pytest.mark.parametrize(
    ("name", "table", "column", "figure"),
    [
        ("run", "statement", "due_eur", 250),
        ("ledger", "adjustments", "due_eur", 250),
        ("diff", "totals", "change_eur", 50),
        ("reconcile", "disputes", "difference_eur", 0.5),
    ],
)
def test_a_table_gives_floats_only_when_asked(marked, name, table, column, figure):
    result = RESULTS[name][0]()
    exact, floats = result.table(table)[column], result.table(table, floats=True)[column]
    assert isinstance(exact.dropna().iloc[0], Decimal)
    assert (floats.dtype, figure in floats.abs().tolist()) == ("float64", True)


def test_the_results_that_need_a_market(demo_data):
    day = {"from_": "2025-03-27", "to": "2025-03-27"}
    report = vigente.report(demo_data, **day)
    assert "prices" in page_of(report).get_text()
    assert report.table("prices", floats=True)["mean"].dtype == "float64"
    audit = vigente.audit(demo_data, **day)
    assert len(page_of(audit).select("tbody tr")) == min(12, len(audit.findings)) > 0


def test_several_scenarios_are_shown_side_by_side(bakery):
    for name, price in (("low", 2), ("high", 4)):
        Path(f"{name}.yaml").write_text(f"set: {{due: {price} EUR}}\n")
    rows = page_of(vigente.diff("data", scenarios=["low.yaml", "high.yaml"], **BOOK)).select("tbody tr")
    assert [[cell.text for cell in row("td")][:4] for row in rows] == [
        ["low", "250.00", "100.00", "-150.00"],
        ["high", "250.00", "200.00", "-50.00"],
    ]


def test_no_result_hides_its_summary_behind_the_repr_of_a_dataclass():
    for name in vigente.__all__:
        getattr(vigente, name)
    kinds = [Summarised]
    for kind in kinds:
        kinds += kind.__subclasses__()
    assert len(kinds) > 10
    assert [kind.__name__ for kind in kinds if kind.__repr__ is not Summarised.__repr__] == []


def test_users_text_stays_text_in_every_part():
    text = MARKUP + "\x1b[2J"
    curve = Curve(text, [text, text], [Decimal(0), Decimal(0)])
    table = Excerpt.of(text, pl.DataFrame({text: [text, text]}), bars=text)
    summary = Summary(text, [text], [table], [warning("x", text, hint=text)], curve, text)
    assert "<img" not in summary.html()
    assert "\x1b" not in summary.html() + summary.text()


def test_a_warning_is_not_crowded_out_by_notes():
    text = Summary("", diagnostics=[*(note("n", str(n)) for n in range(7)), warning("w", "grave")]).text()
    assert (text.splitlines()[0], text.splitlines()[-1]) == ("warning[w]: grave", "and 3 more messages")
