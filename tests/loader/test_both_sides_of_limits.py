"""Each limit on rules that the manual states: what is at it works, and one more is refused."""

import pytest

import vigente
from support.teams import write
from support.tolls import Tolls, rows
from vigente import VigenteError
from vigente.loader.yaml_tree import parse_yaml, read_document
from vigente.model.text import Document

CASE = "cases: [{case: One km, on: 2024-01-10, given: {distance: 1 km}, expect: {toll: 100 EUR}}]"


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-01-10", "2024-01-10", A=1)
    return tolls


def draft(tolls, *provisions):
    tolls.draft("provisions:\n" + "".join(f"  - {{{provision}}}\n" for provision in provisions))


def chain(tolls, length, formula, *, from_the_top=False):
    """The toll reads r99, that reads r98, and so on. r1 is 1 EUR for each km."""
    names = [*(f"r{number}" for number in range(1, length)), "toll"]
    values = ["distance * 1 EUR/km", *map(formula.format, names[:-1])]
    links = [
        f"rule: {name}, title: Link, per: [truck, period], unit: EUR, value: '{value}'"
        for name, value in zip(names, values, strict=True)
    ]
    draft(tolls, *(reversed(links) if from_the_top else links))


def faults(tolls):
    return [f"{each.code}: {each.message}" for each in vigente.check_rules(**tolls.options)]


@pytest.mark.thorough(keep=1)
@pytest.mark.parametrize(
    "formula", ["max(" * 7 + "{} + 1 EUR" + ", 0 EUR)" * 7, "sum({} for last 1 periods) + 1 EUR"]
)
def test_a_chain_of_100_rules_works_in_every_command(tolls, formula):
    chain(tolls, 100, formula)
    write(tolls.folder / "rules/cases/chain.yaml", CASE)
    assert rows(tolls.run(), "statement", "toll_eur") == [(24 * 100,)]
    assert faults(tolls) == []
    assert vigente.diff(tolls.data, **tolls.options).change == 24 * 99
    assert vigente.run_cases(**tolls.options).passed == 1
    answer = vigente.explain(tolls.data, where={"truck": "A"}, at="2024-01-10T10:00", **tolls.options)
    assert answer.root.exact == 100
    assert all("r1" in form for form in (answer.text(), answer.json(), answer.html()))


def test_nested_windows_are_each_worked_once(tolls):
    """With two lengths of period, there are 2 ** 29 paths through these windows."""
    chain(tolls, 30, "sum({} for last 1 periods) + 1 EUR")
    assert rows(tolls.run(), "statement", "toll_eur") == [(24 * 30,)]


@pytest.mark.parametrize("from_the_top", [False, True])
def test_a_chain_of_101_is_refused_whichever_rule_is_compiled_first(tolls, from_the_top):
    chain(tolls, 101, "{} + 1 EUR", from_the_top=from_the_top)
    with pytest.raises(VigenteError, match="toll begins a chain of over 100 rules"):
        tolls.run()


@pytest.mark.parametrize(("length", "from_the_top"), [(12, False), (40, True)])
def test_deep_formulas_in_a_chain_are_refused_by_name(tolls, length, from_the_top):
    chain(tolls, length, "{}" + " + 1 EUR" * 98, from_the_top=from_the_top)
    with pytest.raises(VigenteError, match=r"(toll|r\d+) nests over 1,000 deep"):
        tolls.run()


def test_the_depth_of_an_expression(tolls):
    draft(tolls, f"rule: toll, value: 1 EUR{' + 1 EUR' * 100}")
    assert rows(tolls.run(), "statement", "toll_eur") == [(24 * 101,)]
    draft(tolls, f"rule: toll, value: 1 EUR{' + 1 EUR' * 101}")
    assert faults(tolls) == ["limit-exceeded: an expression may nest 100 deep at most"]


def test_the_nodes_of_one_rule(tolls):
    """Each call of `twice` doubles the terms."""
    twice = "rule: twice, title: Twice, takes: [x], value: x + x"
    draft(tolls, twice, f"rule: toll, value: {'twice(' * 11}1 EUR{')' * 11}")
    assert rows(tolls.run(), "statement", "toll_eur") == [(24 * 2**11,)]
    draft(tolls, twice, f"rule: toll, value: {'twice(' * 12}1 EUR{')' * 12}")
    assert faults(tolls) == ["limit-exceeded: twice grows to over 10,000 nodes when it is written out"]


@pytest.mark.parametrize("unit", ["periods", "days", "months"])
@pytest.mark.parametrize("formula", ["base[{} {} earlier]", "sum(base for last {} {})"])
def test_looking_back(tolls, formula, unit):
    base = "rule: base, title: Base, per: [truck, month], unit: EUR, value: 1 EUR"
    draft(tolls, base, f"rule: toll, value: '{formula.format(1000, unit)}'")
    assert faults(tolls) == []
    draft(tolls, base, f"rule: toll, value: '{formula.format(1001, unit)}'")
    assert [fault.partition(":")[0] for fault in faults(tolls)] == ["unbounded-look-back"]


def test_a_sum_between_dates(tolls):
    """1,000 days before October 2026 is 5 January 2024."""
    tolls.trips("2026-10-01", "2026-10-01", A=1)
    draft(tolls, "rule: toll, value: sum(1 EUR for day from 2024-01-05 to 2026-09-30)")
    assert rows(tolls.run(), "statement", "toll_eur") == [(24 * 1000,)]
    draft(tolls, "rule: toll, value: sum(1 EUR for day from 2024-01-04 to 2026-09-30)")
    with pytest.raises(VigenteError, match="no-earlier-value"):
        tolls.run()


@pytest.mark.parametrize(
    ("text", "limit"),
    [(lambda n: "[" * n + "x" + "]" * n, 100), (lambda n: "[&a x" + ", *a" * n + "]", 10_000)],
    ids=["nesting", "aliases"],
)
def test_yaml(text, limit):
    assert parse_yaml(Document("act.yaml", text(limit)))
    with pytest.raises(VigenteError, match="limit-exceeded"):
        parse_yaml(Document("act.yaml", text(limit + 1)))


def test_the_size_of_a_file(save):
    assert len(read_document(save("act.yaml", "#" * 5_000_000)).content) == 5_000_000
    with pytest.raises(VigenteError, match="5 MB"):
        read_document(save("act.yaml", "#" * 5_000_001))


def test_the_terms_that_an_explanation_shows(tolls):
    def labels(count):
        draft(tolls, f"rule: toll, value: 'sum(distance for last {count} periods) * 1 EUR/km'")
        root = vigente.explain(tolls.data, where={"truck": "A"}, at="2024-01-10T20:00", **tolls.options).root
        return [part.label for part in root.parts[0].parts]

    tolls.trucks("A,RED,north,false,2024-01-10,")
    assert len(labels(8)) == 8
    assert labels(9)[5:] == ["4 more terms"]
