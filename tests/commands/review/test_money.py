"""The euros, the limit, and the four forms of a review."""

import json
from decimal import Decimal

import pytest

import vigente
from support.teams import act, edit

# From February RED pays 12 EUR more for its 24 km, and BLUE 12 EUR less for its 48. The sum stays.
SHIFT = "rule: toll, from: 2024-02-01, value: 'if fleet = \"RED\" then 1.5 * earlier else 0.75 * earlier'"


def test_changes_that_cancel_out_still_show_and_fail_the_limit(team, cli):
    before = team.copy()
    act(team.ours, "two", SHIFT)
    arguments = "review", before, "ours", "--data", "data", "--json", "--fail-above"
    assert cli(*arguments, "12").status == 0
    done = cli(*arguments, "11.99", "--out", "out")
    money = json.loads(done.out)["money"]
    assert done.status == 1
    assert {(row["fleet"], row["month"]): Decimal(row["change"]) for row in money["rows"]} == {
        ("BLUE", "2024-01"): 0,
        ("BLUE", "2024-02"): -12,
        ("RED", "2024-01"): 0,
        ("RED", "2024-02"): 12,
    }
    assert [Decimal(money["total"][name]) for name in ("before", "after")] == [144, 144]
    assert (team.folder / "out/review.json").read_text() == done.out
    for suffix in ("txt", "md", "html"):
        text = (team.folder / f"out/review.{suffix}").read_text()
        assert "12.00 EUR in favour of BLUE" in text
        assert "12.00 EUR in favour of the operator" in text
        assert str(team.folder) not in text
    assert "output-exists" in cli("review", before, "ours", "--out", "out").err
    assert cli("review", before, "ours", "--out", "out", "--force").status == 0


def test_a_fee_in_a_table_of_its_own_counts_and_each_act_has_its_part(team):
    before = team.copy()
    act(team.ours, "two", "rule: toll, from: 2024-02-01, value: 2 * earlier")
    badge = "rule: badge, title: Badge, per: [fleet, day], unit: EUR, billed: true, value: 5 EUR"
    act(team.ours, "three", badge, adopted="2023-07-01")
    money = vigente.review(before, team.ours, team.data).money
    assert (money.total.change, money.causes) == (72 + 20, (("two", 72), ("three", 20)))
    assert {column.key[0]: column.change for column in money.columns} == {"toll_eur": 72, "badge_eur": 20}


def test_a_fee_that_is_zero_in_every_row_keeps_its_cents(team):
    before = team.copy()
    fine = (
        "rule: fine, title: Fine, per: [fleet, day], unit: EUR, billed: true, value: 'round(0 EUR, 0.01 EUR)'"
    )
    act(team.ours, "two", fine)
    column = vigente.review(before, team.ours, team.data).money.columns[-1]
    assert (column.key, str(column.before), str(column.after)) == (("fine_eur",), "0.00", "0.00")


def test_a_statement_by_day_with_no_total_is_summed_by_month_over_all_its_amounts(team):
    act(team.base, "tax", "rule: tax, title: Tax, per: [truck, period], unit: EUR, value: 1 EUR")
    edit(team.base / "rulebook.yaml", "toll]", "toll, tax]")
    edit(team.base / "rulebook.yaml", "[fleet, month]", "[fleet, day]")
    team.trips("2024-02-01", "2024-02-02", A=1, C=2)
    before = team.copy()
    act(team.ours, "two", "rule: toll, value: 2 * earlier")
    rows = vigente.review(before, team.ours, team.data).money.moved
    assert [(*row.key, row.before, row.after) for row in rows] == [
        ("BLUE", "2024-02", 96 + 48, 192 + 48),
        ("RED", "2024-02", 48 + 48, 96 + 48),
    ]


def test_data_for_other_days_earn_a_warning(team):
    before = team.copy()
    act(team.ours, "two", "rule: toll, from: 2024-03-01, value: 2 * earlier")
    review = vigente.review(before, team.ours, team.data)
    assert (review.money.total.change, [said.code for said in review.diagnostics]) == (0, ["days-not-priced"])


def test_a_change_later_in_the_data_s_month_is_not_priced_even_beside_one_that_is(team):
    before = team.copy()
    act(team.ours, "two", "rule: toll, from: 2024-02-15, value: 2 * earlier")
    act(team.ours, "three", "rule: toll, until: 2024-01-31, value: 2 * earlier", adopted="2023-07-01")
    review = vigente.review(before, team.ours, team.data)
    assert review.money.total.change == 72
    assert review.diagnostics[0].message.startswith("a part of the change reaches the bill for 2024-02-15 on")


def test_reversing_who_pays_moves_the_bill_by_twice_its_amount(team):
    before = team.copy()
    edit(team.base / "rulebook.yaml", ", positive: paid", "")
    review = vigente.review(before, team.ours, team.data, fail_above=1)
    assert (review.ok, review.money.total.before, review.money.total.after) == (False, -144, 144)
    assert "Before, in all: the fleet pays the operator 144" in review.text()


def publish_rates(team, toll="distance * rate"):
    """Make the toll's rate of 1 EUR/km a rule, and publish it."""
    published = "inputs: {rates: {shape: published, time: period, columns: {rate: {}}}}"
    rate = "rule: rate, title: Rate, per: [period], unit: EUR/km, value: 1 EUR/km"
    act(team.base, "one", rate, f"rule: toll, value: '{toll}'", more=published)
    starts = (f"{day}T{hour:02}:00+00:00" for day in ("2024-01-31", "2024-02-01") for hour in range(24))
    team.table("rates", "start,minutes,rate_eur_km", *(f"{start},60,1" for start in starts))


def test_a_change_that_published_values_mask_is_pointed_out_and_fails_any_limit(team):
    publish_rates(team)
    before = team.copy()
    act(team.ours, "two", "rule: rate, value: 2 EUR/km", adopted="2023-07-01")
    review = vigente.review(before, team.ours, team.data)
    assert (review.ok, review.money.total.change) == (True, 0)
    assert "change-masked" in [said.code for said in review.diagnostics]
    limited = vigente.review(before, team.ours, team.data, fail_above=1000)
    assert (limited.ok, json.loads(limited.json())["money"]["masked"]) == (False, ["rate"])
    assert "Not priced: the change to rate" in limited.text()
    assert "No row moves" not in limited.text()
    priced = vigente.review(before, team.ours, team.data, fail_above=1000, published_on="2023-06-15")
    assert (priced.ok, priced.money.total.change) == (True, 144)


def test_a_masked_change_on_a_day_that_is_only_looked_back_to_fails_the_limit(team):
    publish_rates(team, "distance * rate[1 day earlier]")
    before = team.copy()
    act(team.ours, "two", "rule: rate, until: 2024-01-31, value: 2 EUR/km", adopted="2023-07-01")
    review = vigente.review(before, team.ours, team.data, fail_above=1000, from_="2024-02-01")
    assert (review.ok, review.money.masked) == (False, ("rate",))


def test_a_masked_change_holds_the_pin_under_a_limit(team, cli):
    publish_rates(team)
    vigente.pin(team.ours)
    act(team.base, "two", "rule: rate, value: 2 EUR/km", adopted="2023-07-01")
    done = cli("upgrade", "ours", "--data", "data", "--fail-above", "1000")
    assert (done.status, "since a change is not priced" in done.out) == (1, True)
    assert vigente.upgrade(team.ours, team.data).moved


def test_users_text_stays_text(team):
    before = team.copy()
    title = "<b>Bold</b> | @everyone ``` [x](y) \\e[2J"
    fee = f'rule: badge, title: "{title}", per: [fleet, day], unit: EUR, billed: true, value: 5 EUR'
    act(team.ours, "two", fee)
    review = vigente.review(before, team.ours)
    assert "<b>" not in review.html()
    assert "\x1b" not in review.text() + review.markdown()
    assert r": \<b\>Bold\</b\> \| @&#8288;everyone \`\`\` \[x\](y)" in review.markdown()
    assert "````diff\n+ title: <b>" in review.markdown()


def test_the_markdown_fits_in_a_comment(team):
    before = team.copy()
    act(team.ours, "two", *(f"rule: r{n}, title: {'long ' * 400}, value: 1" for n in range(20)))
    comment = vigente.review(before, team.ours).markdown()
    assert len(comment) < 65_536
    assert "cut short" in comment


@pytest.mark.parametrize(
    "options",
    [["--fail-above", "5"], ["--from", "2024-01-01"]]
    + [["--data", "data", f"--fail-above={limit}"] for limit in ("1,000", "-1", "nan")],
)
def test_a_limit_that_cannot_be_applied_is_refused(team, cli, options):
    done = cli("review", "rules", "ours", *options)
    assert (done.status, "bad-option" in done.err) == (2, True)


def test_data_that_one_side_lacks_name_that_side_and_nothing_is_written(team, cli):
    more = "inputs: {weights: {keys: [truck], time: day, columns: {load: {type: number}}}}"
    act(team.ours, "two", "rule: toll, value: load * earlier", more=more)
    done = cli("review", "rules", "ours", "--data", "data", "--out", "out")
    assert (done.status, "this is under ours" in done.err) == (2, True)
    assert not (team.folder / "out").exists()
