import csv
from decimal import Decimal

import pytest

from vigente.commands.audit.api import audit


def verdicts(found):
    return {finding.requirement: finding.verdict for finding in found.findings}


def test_dual_pricing_is_found_in_march_2022(short_day):
    found = audit(short_day("2022-03-15"))["single_pricing"]
    # GAS pays the marginal 200 and not the single 150: 96 × 0.25 × 50. LOAD has 24 hours at the single price.
    assert (found.verdict, found.breached, found.met) == ("breached", 96, 24)
    assert (found.amount, found.unit, found.article) == (Decimal("1200.00"), "EUR", "ACER 18/2020")
    assert [(row["unit"], f"{row['start']:%H:%M}", row["amount_eur"]) for row in found.examples] == [
        ("GAS", clock, Decimal("12.50")) for clock in ("00:00", "00:15", "00:30")
    ]


def test_nothing_is_in_force_in_2016(cli, short_day):
    data = short_day("2016-06-15")
    assert set(verdicts(audit(data)).values()) == {"not in force"}
    outcome = cli("audit", data)
    assert outcome.status == 0
    assert "No requirement is in force" in outcome.out


@pytest.mark.thorough
def test_the_hourly_periods_of_2024_are_exempt(cli, short_day):
    data = short_day("2024-06-15")
    found = audit(data)["quarter_hour_period"]
    assert (found.verdict, found.exempt, found.met, found.breached) == ("exempt", 24, 96, 0)
    outcome = cli("audit", data)
    assert outcome.status == 0
    assert "Exempt in 24 rows, under 474/2020" in outcome.out
    without = audit(data, without="474/2020")
    assert without["quarter_hour_period"].breached == 24
    assert not without.diagnostics


@pytest.mark.parametrize(
    "provision",
    [
        "{rule: single_price, value: imbalance_price - 10 EUR/MWh}",
        "{rule: imbalance_fee, value: rounded_fee(imbalance * (single_price - 10 EUR/MWh))}",
    ],
)
def test_a_draft_that_breaks_article_55_is_caught_wherever_it_acts(cli, short_day, draft, provision):
    data = short_day("2025-06-15")
    assert verdicts(audit(data))["deficit_price_floor"] == "met"
    outcome = cli("audit", data, "--with", draft(provision))
    assert outcome.status == 1
    assert "2017/2195, art. 55(4)" in outcome.out
    assert "Breached in 192 rows, involving 480.00 EUR" in outcome.out  # 192 × 0.25 × 10


def test_a_draft_that_turns_the_payment_round_breaks_article_55_1(short_day, draft):
    found = audit(short_day("2025-06-15"), with_=draft("{rule: imbalance_fee, value: -earlier}"))
    assert (found["payment_direction"].breached, found["payment_direction"].amount) == (
        192,
        192 * Decimal("37.5"),
    )


def test_what_does_not_apply_is_told_from_what_is_unknown(short_day):
    whole = verdicts(audit(short_day("2025-06-15")))
    assert (whole["deficit_price_floor"], whole["one_bound_holds"]) == ("met", "not applicable")
    lacking = audit(short_day("2025-06-16", without=["balancing"]))
    found = lacking["deficit_price_floor"]
    assert (found.verdict, found.untested, found.met) == ("not testable", 192, 0)
    assert "balancing" in found.obstacle.message
    assert lacking["one_bound_holds"].verdict == "not testable"
    assert lacking["surplus_price_cap"].verdict == "not applicable"


def test_one_unknown_row_keeps_a_requirement_from_being_met(short_day):
    data = short_day("2025-06-15")
    prices = data / "day_ahead.csv"
    prices.write_text("".join(line for line in prices.read_text().splitlines(True) if "T10:00" not in line))
    found = audit(data)["deficit_price_floor"]
    assert (found.verdict, found.met, found.untested) == ("not testable", 190, 2)


def test_with_no_portfolio_nothing_is_met(short_day):
    data = short_day("2025-06-15", without=["positions"])
    (data / "units.csv").unlink()
    assert set(verdicts(audit(data)).values()) == {"not testable"}


def test_a_draft_that_decides_nothing_does_not_pass_in_silence(short_day, draft):
    found = audit(
        short_day("2025-06-15"), with_=draft("{rule: single_price, from: 2027-01-01, value: 0 EUR/MWh}")
    )
    assert not found.breached
    assert [said.code for said in found.diagnostics] == ["no-effect"]


def test_a_users_own_requirements_are_audited_by_day_and_by_total(short_day, draft):
    act = draft(
        "{requirement: small, per: [unit, day], holds: sum(abs(imbalance) for period) < 24 MWh}",
        "{requirement: takes, per: [unit, period], unit: MWh, total_not_positive: metered}",
    )
    found = audit(short_day("2025-06-15"), with_=act)
    assert (found["small"].breached, found["small"].amount) == (2, None)
    assert (found["takes"].met, found["takes"].examples) == (1, ({"unit": "GAS", "total_mwh": 936},))


def test_out_holds_the_findings_and_every_breach(cli, short_day, tmp_path):
    data, out = short_day("2022-03-15"), tmp_path / "found"
    assert cli("audit", data, "--out", out).status == 1
    summary = {
        row["requirement"]: row for row in csv.DictReader((out / "audit.csv").read_text().splitlines())
    }
    assert (summary["single_pricing"]["verdict"], summary["single_pricing"]["amount"]) == (
        "breached",
        "1200.00",
    )
    assert len((out / "breaches_single_pricing.csv").read_text().splitlines()) == 1 + 96
    assert "output-exists" in cli("audit", data, "--out", out).err
    assert cli("audit", data, "--out", out, "--force").status == 1


def test_a_requirement_in_force_for_part_of_the_run_says_so(cli, short_day):
    days = [short_day(day) for day in ("2022-01-14", "2022-01-15")]
    (days[1] / "units.csv").unlink()
    assert audit(days)["single_pricing"].breached == 96
    assert "In force only for 2022-01-15" in cli("audit", *days).out


def test_the_reference_data_of_march_2022_has_dual_pricing_and_april_has_not(reference):
    data = reference / "cases/data/2022-03-31"
    assert audit(data, to="2022-03-31")["single_pricing"].verdict == "breached"
    assert audit(data, from_="2022-04-01")["single_pricing"].verdict == "met"
