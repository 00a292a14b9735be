import pytest

from vigente import run_cases


def case(body):
    return f"cases:\n  - {{case: a parcel, on: 2020-06-01, {body}}}\n"


def test_a_wrong_expectation_fails_at_its_place_with_both_values(post, cli):
    outcome = cli("test", "--rules", post(case("given: {weight: 4 kg}, expect: {postage: 9 EUR}")))
    assert outcome.status == 1
    assert "postage is 8 EUR on 2020-06-01, and the case expects 9 EUR" in outcome.err
    assert "c.yaml:2:" in outcome.err
    assert "0 cases passed, 1 failed" in outcome.out


def test_no_cases_is_a_failure(post, cli):
    assert cli("test", "--rules", post("cases: []")).status == 1


def test_provisions_cases_and_arms_that_none_reached_are_listed(post):
    report = run_cases(rules=post(case("given: {weight: 4 kg}, expect: {postage: 8.00 EUR}")))
    places = [note.places[0] for note in report.unreached]
    assert (report.passed, report.failed) == (1, 0)
    assert [(p.line, p.excerpt[p.column - 1 :][: p.width]) for p in places] == [
        (5, "rate"),
        (11, "weight > 10 kg"),
        (12, "1 EUR"),
    ]


def test_a_variation_inherits_from_the_case_and_not_from_the_one_before(post):
    cases = """
cases:
  - case: variations
    on: 2020-06-01
    given: {weight: 4 kg}
    expect: {postage: 8 EUR}
    also:
      - {for: {depot: WEST}, expect: {postage: 7 EUR}}
      - {given: {rate: 10 EUR/kg}, expect: {postage: 40 EUR}}
      - {on: 2021-06-01, expect: {postage: 12 EUR}}
      - {scenario: {rules_of: 2021-06-01}, expect: {postage: 12 EUR}}
"""
    report = run_cases(rules=post(cases))
    assert (report.passed, report.failures) == (1, ())


def test_every_day_of_a_list_is_tried(post):
    report = run_cases(
        rules=post("cases: [{case: c, on: [2020-12-31, 2021-01-01], expect: {rate: 2 EUR/kg}}]")
    )
    assert [failure.message for failure in report.failures] == [
        "rate is 3 EUR/kg on 2021-01-01, and the case expects 2 EUR/kg"
    ]


@pytest.mark.parametrize(
    "body",
    [
        'tables: {parcels: "depot,weight_kg\\nEAST,1\\nWEST,4"}, expect: {"postage[WEST]": 7 EUR}',
        'given: {weight: 1 kg, "weight[WEST]": 4 kg}, expect: {postage: 5 EUR, "postage[WEST]": 7 EUR}',
        "expect: {postage: unknown}",
    ],
)
def test_ways_to_set_a_case(post, body):
    report = run_cases(rules=post(case(body)))
    assert (report.passed, report.failures) == (1, ())


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("expect: {postage: 8 EUR}", "missing-input"),
        ("expect: {postge: unknown}", "unknown-rule"),
        ("expect: {rate: unknown}", "case-failed"),
        ("expect: {rate: none}", "case-failed"),
        ("expect: {rate: 2 EUR}", "unit-mismatch"),
        ("expect: {rate: rate}", "bad-value"),
        ('expect: {"rate[EAST]": 2 EUR/kg}', "bad-value"),
        ('expect: {"postage[NORTH]": unknown}', "unknown-member"),
        ("given: {wieght: 4 kg}, expect: {rate: 2 EUR/kg}", "unknown-name"),
        ("given: {weight: 4 kg / 0}, expect: {rate: 2 EUR/kg}", "bad-value"),
        ('given: {"weight[WSET]": 4 kg}, expect: {rate: 2 EUR/kg}', "unknown-member"),
        ("for: {depo: WEST}, expect: {rate: 2 EUR/kg}", "unknown-level"),
        ("for: {depot: WSET}, expect: {rate: 2 EUR/kg}", "unknown-member"),
        ("tables: {parcel: x}, expect: {rate: 2 EUR/kg}", "unknown-table"),
        ("scenario: {without: [other]}, expect: {rate: 2 EUR/kg}", "unknown-act"),
        ("scenario: {rules_of: 2000-01-01}, expect: {rate: 2 EUR/kg}", "day-not-covered"),
    ],
)
def test_a_faulty_case_fails_with_a_place_in_its_file(post, body, code):
    [failure] = run_cases(rules=post(case(body))).failures
    assert failure.code == code
    assert any(place.file.endswith("c.yaml") for place in failure.places)


def test_a_case_on_no_day_is_refused(post, cli):
    assert cli("test", "--rules", post("cases: [{case: c, on: [], expect: {rate: 9 EUR/kg}}]")).status == 2
