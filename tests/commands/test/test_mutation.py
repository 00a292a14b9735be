import re

import pytest

from vigente import VigenteError
from vigente.commands.test.api import run_mutants
from vigente.commands.test.mutants import mutants_of
from vigente.commands.test.mutations import mutations_of
from vigente.loader.acts import read_act
from vigente.model.text import Document, SourceStr

WEAK = """
cases:
  - case: postage
    on: 2020-06-01
    given: {weight: 4 kg}
    expect: {postage: 8 EUR}
    also:
      - {for: {depot: WEST}, expect: {postage: 7 EUR}}
      - {on: 2021-06-01, expect: {postage: 12 EUR}}
      - {given: {weight: 20 kg}, expect: {postage: 50 EUR}}
"""
THOROUGH = f"""{WEAK}
      - {{given: {{weight: 1 kg}}, expect: {{postage: 5 EUR}}}}
      - {{given: {{weight: 10 kg}}, expect: {{postage: 20 EUR}}}}
      - {{given: {{weight: 10.5 kg}}, expect: {{postage: 50 EUR}}}}
      - {{on: [2020-12-31, 2022-01-01], expect: {{rate: 2 EUR/kg}}}}
      - {{on: [2021-01-01, 2021-12-31], expect: {{rate: 3 EUR/kg}}}}
"""
SIZE = (
    '  - {rule: size, title: t, per: [depot], unit: kg, value: "if weight < 0 kg then -weight else weight"}\n'
)
SIZE_CASES = """
      - {given: {weight: -1 kg}, expect: {size: 1 kg}}
      - {given: {weight: 0.5 kg}, expect: {size: 0.5 kg}}
"""


def surviving(report):
    return {re.search("`(.*?)`", survivor.message)[1] for survivor in report.survivors}


@pytest.mark.parametrize(
    ("written", "mutants"),
    [
        ("(a) - (b + c)", ["(a) + (b + c)", "(a) - (b - c)"]),
        ("-abs(a)", ["abs(a)", "-(a)"]),
        ("a <= 7.50%", ["a < 7.50%", "a >= 7.50%", "a <= 7.51%"]),
        ("floor or not order", ["floor and not order", "floor or order"]),
        ("note is not none", ["note is none"]),
        ("a not in [X, Y]", ["a in [X, Y]", "a not in [Y]", "a not in [X]"]),
        ("min(a for b where true)", ["max(a for b where true)", "min(a for b where false)"]),
        ("round(a, 0.01 EUR, floor)", ["round(a, 0.01 EUR, ceiling)", "round(a, 0.02 EUR, floor)"]),
        ("a[2 months earlier]", ["a[3 months earlier]"]),
        ("f(2024-03-01)", ["f(2024-02-29)", "f(2024-03-02)"]),
        ("f(08:30)", ["f(07:30)", "f(09:30)"]),
        ("'a - 1'", []),
    ],
)
def test_the_slips_of_an_expression(written, mutants):
    assert [" ".join(mutation.apply().split()) for mutation in mutations_of(SourceStr(written))] == mutants


def test_a_procedures_arguments_are_mutated():
    act = "{act: a, provisions: [{rule: r, procedure: p, given: {t: {for: x, cap: 9 EUR}}}]}"
    [mutant] = mutants_of(read_act(Document("a.yaml", act), undated=True))
    assert mutant.mutated.provisions[0].call.given == {"t": {"for": "x", "cap": "10 EUR"}}


def test_cases_that_reach_everything_still_miss_the_edges(post, cli):
    folder = post(WEAK)
    assert surviving(run_mutants(rules=folder)) == {
        *("from 2020-12-31", "from 2021-01-02", "until 2021-12-30", "until 2022-01-01"),
        *("weight >= 10 kg", "weight > 11 kg", "max(6 EUR, weight * rate)"),
    }
    outcome = cli("test", "--rules", folder, "--mutate")
    assert outcome.status == 1
    assert "every provision and branch reached" in outcome.out
    assert "a.yaml:11:23" in outcome.err


def test_thorough_cases_leave_no_survivor_and_the_files_untouched(post, cli):
    folder = post(THOROUGH)
    before = (folder / "acts/a.yaml").read_bytes()
    outcome = cli("test", "--rules", folder, "--mutate")
    assert outcome.status == 0
    assert "16 mutants caught, 0 survived" in outcome.out
    assert (folder / "acts/a.yaml").read_bytes() == before


def test_events_repeals_defaults_and_an_acts_own_date_are_mutated(post):
    folder = post(THOROUGH)
    draft = folder / "draft.yaml"
    draft.write_text("""
act: draft
adopted: 2022-06-01
from: 2023-01-01
records: [{event: approval, on: 2024-01-01}]
repeals: [{provision: surcharge, from: 2025-01-01}]
provisions:
  - {rule: rate, value: 4 EUR/kg}
  - {rule: stamp, id: surcharge, title: t, unit: EUR, default: 7 EUR, subject_to: approval, value: 8 EUR}
""")
    assert surviving(run_mutants(rules=folder, with_=draft)) == {
        *("from 2022-12-31", "from 2023-01-02", "on 2023-12-31", "on 2024-01-02"),
        *("from 2024-12-31", "from 2025-01-02", "5 EUR/kg", "8 EUR", "9 EUR"),
    }


def test_a_default_is_caught_by_a_case_that_reads_it(post):
    more = "  - {rule: stamp, title: t, unit: EUR, default: 7 EUR, from: 2030-01-01, value: 8 EUR}\n"
    report = run_mutants(rules=post(THOROUGH + "      - expect: {stamp: 7 EUR}", more=more))
    assert surviving(report) == {"from 2029-12-31", "from 2030-01-02", "9 EUR"}


def test_what_provably_means_the_same_is_skipped(post):
    more = """\
  - rule: tall
    title: t
    per: [depot]
    from: 2020-01-01
    cases:
      - {when: weight = 0 kg, then: none}
      - otherwise: weight > 0 kg
    optional: true
"""
    cases = """
      - {on: 2020-01-01, given: {weight: 0.5 kg}, expect: {tall: true}}
      - {given: {weight: 0 kg}, expect: {tall: none}}
"""
    report = run_mutants(rules=post(THOROUGH + cases, more=more))
    assert (report.survivors, report.skipped) == ((), 2)


def test_the_mark_that_a_survivor_suggests_excuses_it(post):
    [survivor] = run_mutants(rules=post(THOROUGH + SIZE_CASES, more=SIZE)).survivors
    mark = survivor.hint[survivor.hint.index("{") :].replace("WHY", "zero is its own opposite")
    report = run_mutants(rules=post(f"{THOROUGH}{SIZE_CASES}equivalent: [{mark}]", more=SIZE))
    assert (report.survivors, report.stale_marks) == ((), ())
    assert [note.notes for note in report.excused] == [("zero is its own opposite",)]


def test_a_mark_on_a_mutant_that_a_case_catches_is_a_finding(post, cli):
    mark = "equivalent: [{act: tariff, rule: rate, was: 2 EUR/kg, becomes: 3 EUR/kg, reason: untrue}]"
    outcome = cli("test", "--rules", post(THOROUGH + mark), "--mutate")
    assert outcome.status == 1
    assert "stale-equivalent" in outcome.err


def test_failing_cases_prove_nothing_about_mutants(post, cli):
    folder = post(WEAK.replace("8 EUR", "9 EUR"))
    with pytest.raises(VigenteError, match="case-failed"):
        run_mutants(rules=folder)
    outcome = cli("test", "--rules", folder, "--mutate")
    assert outcome.status == 1
    assert "mutant" not in outcome.out
