"""Cases, coverage and mutation for rules that read other times and other members."""

from textwrap import dedent, indent

import pytest

from support.tolls import Tolls
from vigente.commands.test.api import run_cases, run_mutants

TRUCKS = 'tables: {trucks: "truck,fleet,region,fast\\nA,RED,n,false\\nB,RED,n,false\\nC,BLUE,n,false"}\n'


@pytest.fixture
def suite(tmp_path):
    """Write an act with a rule x and one case, and return the options that run it."""
    tolls = Tolls(tmp_path)

    def write(per, value, case, more="", keys="unit: km"):
        rule = f"  - {{rule: x, title: X, per: [{per}], {keys}, value: '{value}'}}\n"
        tolls.draft(f"provisions:\n{rule}{more}")
        (tmp_path / "rules" / "cases").mkdir(exist_ok=True)
        (tmp_path / "rules" / "cases" / "c.yaml").write_text(
            f"cases:\n  - case: C\n{indent(dedent(case), '    ')}"
        )
        return tolls.options

    return write


def failures(options):
    return [(failure.code, failure.message) for failure in run_cases(**options).failures]


def in_draft(diagnostics):
    return [each for each in diagnostics if each.places[0].file.endswith("draft.yaml")]


@pytest.mark.parametrize(
    ("per", "value", "setting", "given", "expected"),
    [
        (
            "truck, period",
            "distance[1 period earlier]",
            "on: 2024-03-05",
            "distance on 2024-03-04 at 23:00",
            7,
        ),
        ("truck, period", "distance[2 days earlier]", "on: 2024-03-05", "distance on 2024-03-03", 7),
        ("truck, period", "distance[2 days earlier]", "on: 2024-03-05", "distance on 2024-03-05", 1),
        ("truck, period", "distance[1 month earlier]", "on: 2024-03-31", "distance on 2024-02-29", 7),
        ("truck, period", "sum(distance for last 3 periods)", "on: 2024-03-05", "distance at 00:00", 9),
        (
            "truck, day",
            "sum(distance for period)",
            TRUCKS + "on: 2024-03-05\nminutes: 30",
            "distance at 00:30",
            54,
        ),
        ("truck, day", "sum(distance for period)", TRUCKS + "on: 2024-10-27", "distance at 01:00", 31),
        (
            "truck, period",
            "distance[1 period earlier]",
            "on: 2024-10-27\nat: '02:00'",
            "distance at 01:00",
            1,
        ),
        (
            "truck, period",
            "distance[1 period earlier]",
            "on: 2024-10-27\nat: '02:00'",
            "distance at 01:00+00:00",
            7,
        ),
        (
            "truck, month",
            "sum(distance for period)",
            "on: 2024-02-10",
            "distance in 2024-02 at 05:00",
            696 + 29 * 6,
        ),
        (
            "fleet, period",
            "sum(distance for truck)",
            f"on: 2024-03-05\n{TRUCKS}for: {{fleet: RED}}",
            "distance[B] at 00:00",
            8,
        ),
    ],
)
def test_a_value_is_7_at_the_time_given_and_1_elsewhere(suite, per, value, setting, given, expected):
    case = f"{setting}\ngiven:\n  distance: 1 km\n  {given}: 7 km\nexpect: {{x: {expected} km}}"
    assert failures(suite(per, value, case)) == []


def test_the_narrower_time_wins_in_any_order(suite):
    case = """
        on: 2024-03-04
        given:
          step on 2024-03-03: 100 km
          step on 2024-03-02 to 2024-03-03: 10 km
          step in 2024-03: 1 km
        expect: {x: 112 km}
    """
    step = "  - {rule: step, title: Step, unit: km, value: 1000 km}"
    assert failures(suite("day", "sum(step for last 4 days)", case, step)) == []


def test_a_rule_that_has_ended_can_be_given_for_the_days_that_a_window_reads(suite):
    more = """\
  - {rule: old, title: Old, unit: km, until: 2024-03-03, value: 1000 km}
  - {rule: step, title: Step, unit: km, until: 2024-03-03, value: old}
  - {rule: step, from: 2024-03-04, value: 1 km}
"""
    case = "on: 2024-03-04\ngiven: {old: 10 km, old on 2024-03-02: 100 km}\nexpect: {x: 111 km}"
    assert failures(suite("day", "sum(step for last 3 days)", case, more)) == []


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("distance at 09:10", "names no period on 2024-03-31"),
        ("distance at 01:00", "names no period on 2024-03-31"),
        ("distance at 09:00+05:00", "names no period on 2024-03-31"),
        ("distance on Monday", "does not end in a time"),
        ("distance on 2024-03-02 to 2024-03-01", "is not a usable span of days"),
        ("x on 2024-03-02", "has one value for a whole month"),
        ("x at 09:00", "has no value by period"),
    ],
)
def test_a_time_that_could_never_be_read_is_refused(suite, label, cause):
    case = f"on: 2024-03-31\ngiven:\n  {label}: 1 km\nexpect: {{x: 1 km}}"
    assert failures(suite("truck, month", "1 km", case)) == [("bad-value", f"{label} {cause}")]


@pytest.mark.parametrize(
    ("rest", "code"),
    [
        (TRUCKS + "given: {distance on 2024-02-01: 0 km}\nexpect: {x: 0 km}", "missing-input"),
        ("given: {distance: 0 km}\nexpect: {x: 0 km}", "missing-table"),
        (TRUCKS + "given: {distance: 0 km}\nexpect: {'x[REDD]': 0 km}", "unknown-member"),
        (TRUCKS + "given: {distance: 0 km}\nexpect: {x in 2024-01: 0 km}", "bad-value"),
    ],
)
def test_a_sum_is_not_zero_for_want_of_values_or_members(suite, rest, code):
    options = suite("fleet, month", "sum(distance for truck, period)", f"on: 2024-02-01\n{rest}")
    assert [found for found, _ in failures(options)] == [code]


def test_a_monthly_fee_follows_the_law_of_the_first_day(suite):
    case = "on: 2024-02-20\nexpect: {x: 7 EUR billed}\nalso: [{on: 2024-03-01, expect: {x: 9 EUR}}]"
    later = "  - {rule: x, from: 2024-02-15, value: 9 EUR}"
    assert failures(suite("fleet, month", "7 EUR", case, later, "unit: EUR, billed: true")) == []


def test_an_amount_expected_as_billed_must_be(suite):
    options = suite("truck", "7 EUR", "on: 2024-02-20\nexpect: {x: 7 EUR billed}", keys="unit: EUR")
    assert failures(options) == [("case-failed", "x is not billed, and the case expects 7 EUR billed")]


STEPS = """\
  - {rule: step, title: Step, unit: km, until: 2024-03-02, value: 10 km}
  - {rule: step, from: 2024-03-03, value: 1 km}
"""


@pytest.mark.parametrize(("day", "total", "unreached"), [("03", 11, 0), ("04", 2, 1)])
def test_coverage_counts_a_provision_that_only_an_earlier_term_reaches(suite, day, total, unreached):
    options = suite(
        "day", "sum(step for last 2 days)", f"on: 2024-03-{day}\nexpect: {{x: {total} km}}", STEPS
    )
    report = run_cases(**options)
    assert (report.failed, len(in_draft(report.unreached))) == (0, unreached)


@pytest.mark.parametrize(("distance", "total", "unreached"), [(5, 0, 2), (9, 8, 1), (10, 11, 0)])
def test_coverage_counts_tiers(suite, distance, total, unreached):
    case = f"on: 2024-03-01\ngiven: {{distance: {distance} km}}\nexpect: {{x: {total} km}}"
    report = run_cases(**suite("truck, period", "tiers(distance, 2 above 5 km, 3 above 9 km)", case))
    messages = [each.message for each in in_draft(report.unreached)]
    assert (report.failed, messages) == (0, ["no case reaches this tier of x"] * unreached)


def survivors(options):
    """List what each surviving mutant of the draft becomes, but for that of its first day."""
    texts = [each.message.split("`")[1] for each in in_draft(run_mutants(**options).survivors)]
    return [text for text in texts if text != "from 2024-01-02"]


@pytest.mark.parametrize(
    ("value", "weak", "strong", "mutants"),
    [
        (
            "sum(distance for last 3 periods)",
            "given: {distance: 0 km}\nexpect: {x: 0 km}",
            "given: {distance: 1 km}\nexpect: {x: 3 km}",
            ["last 2 periods", "last 4 periods"],
        ),
        (
            "distance[1 period earlier]",
            "given: {distance: 1 km}\nexpect: {x: 1 km}",
            "given: {distance: 0 km, distance at 09:00: 1 km}\nexpect: {x: 1 km}",
            ["distance[2 period earlier]"],
        ),
        (
            "tiers(distance, 2 above 5 km, 3 above 9 km)",
            "given: {distance: 7 km}\nexpect: {x: 4 km}",
            "given: {distance: 12 km}\nexpect: {x: 17 km}",
            ["4 above 9 km", "3 above 10 km"],
        ),
    ],
)
def test_mutants_survive_a_weak_case_and_not_a_strong_one(suite, value, weak, strong, mutants):
    setting = "on: 2024-03-01\nat: '10:00'\n"
    assert survivors(suite("truck, period", value, setting + weak)) == mutants
    assert survivors(suite("truck, period", value, setting + strong)) == []


@pytest.mark.parametrize(("expected", "mutants"), [("7 EUR", ["billed: false"]), ("7 EUR billed", [])])
def test_a_fee_left_unbilled_is_a_mutant(suite, expected, mutants):
    case = f"on: 2024-03-01\nexpect: {{x: {expected}}}"
    assert survivors(suite("fleet, month", "7 EUR", case, keys="unit: EUR, billed: true")) == mutants


def test_a_date_is_caught_by_a_window_that_spans_it(suite):
    """The later provision's `from` decides 2 and 3 March. The earlier one's `until` may run on beneath it."""
    options = suite("day", "sum(step for last 5 days)", "on: 2024-03-05\nexpect: {x: 23 km}", STEPS)
    assert not {"from 2024-03-04", "until 2024-03-01"} & set(survivors(options))


@pytest.mark.parametrize(("per", "mutants"), [("fleet, month", []), ("fleet, day", ["from 2024-01-31"])])
def test_a_monthly_fee_needs_no_case_for_the_last_day_of_the_month_before(suite, per, mutants):
    options = suite(per, "7 EUR", "on: 2024-02-01\nexpect: {x: 7 EUR billed}", keys="unit: EUR, billed: true")
    draft = options["with_"][0]
    draft.write_text(draft.read_text().replace("2024-01-01", "2024-02-01"))
    assert survivors(options) == mutants
