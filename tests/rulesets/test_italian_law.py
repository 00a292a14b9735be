"""Secondary reserve, the warning of 333/2016, TIDE's supersession, and folders of an earlier release.

In each hour the consumer is 2 MWh short, and so is its macrozone. Up energy is 5 MWh of manual reserve at 80
and 5 MWh of secondary reserve at 120: a base price of 100 with both, and of 80 with the first alone.
"""

import shutil
from datetime import date
from pathlib import Path

import pytest

import vigente
from support.small_day import save, starts, tables
from vigente.pipeline import Session

OLD_RELEASE = Path(__file__).parents[1] / "formats/1/run/rules/shipped/it-imbalance"
PUBLISHED = ["aggregate_imbalance", "sign", "base_price", "marginal_price", "incentive", "imbalance_price"]


def days_of(folder, *days, published=None):
    contents = {}
    for day in days:
        own = tables(day)
        own["balancing"] = [
            f"{own['balancing'][0]},service",
            *(f"NORD,{at},60,up,5,{offer}" for at in starts(day) for offer in ("80,manual", "120,secondary")),
        ]
        if published:
            own["published"] = [
                f"macrozone,start,minutes,{','.join(published)}",
                *(f"NORD,{at},60,{','.join(published.values())}" for at in starts(day)),
            ]
        for name, (header, *rows) in own.items():
            contents[name] = list(dict.fromkeys([*contents.get(name, [header]), *rows]))
    return save(folder / "data", contents)


def fees(result):
    return result.table("statement")["imbalance_fee_eur"].sum()


def caveats(result):
    return [said for said in result.diagnostics if said.code == "caveat"]


@pytest.fixture
def old_copy(tmp_path):
    """What `init --copy` of an earlier release made."""
    book = shutil.copytree(OLD_RELEASE, tmp_path / "mine")
    with (book / "rulebook.yaml").open("a") as head:
        head.write("published_under: it-imbalance\n")
    return book


@pytest.mark.parametrize(
    ("day", "options", "price"),
    [
        ("2012-06-30", {}, 100),
        ("2012-07-01", {}, 80),
        ("2012-07-01", {"without": ["333/2016"]}, 80),
        ("2013-09-02", {"rules_of": "2012-06-30"}, 100),
        ("2014-10-01", {}, 80),
    ],
)
def test_secondary_reserve_counts_until_june_2012(tmp_path, day, options, price):
    assert fees(vigente.run(days_of(tmp_path, day), **options)) == 24 * -2 * price


@pytest.mark.parametrize(
    ("days", "options", "warnings"),
    [
        (["2013-05-31"], {}, 0),
        (["2013-06-01"], {}, 1),
        (["2013-05-31", "2013-06-01"], {}, 1),
        (["2014-09-30"], {}, 1),
        (["2014-09-30", "2014-10-01"], {}, 1),
        (["2014-10-01"], {}, 0),
        (["2013-06-01"], {"without": ["333/2016"]}, 0),
        (["2013-06-01"], {"rules_of": "2012-06-30"}, 0),
    ],
)
def test_a_sign_computed_from_june_2013_to_september_2014_warns(tmp_path, days, options, warnings):
    found = caveats(vigente.run(days_of(tmp_path, *days), **options))
    assert [(said.severity, said.message[:30]) for said in found] == warnings * [
        ("warning", "333/2016: the sign is computed")
    ]


@pytest.mark.parametrize(
    ("published", "warnings"),
    [({"sign": "negative"}, 0), ({"aggregate_imbalance_mwh": "-10"}, 0), ({"base_price_eur_mwh": "80"}, 1)],
)
def test_a_published_sign_earns_no_warning_even_beside_the_offers(tmp_path, published, warnings):
    data = days_of(tmp_path, "2013-06-03", published=published)
    result = vigente.run(data)
    assert len(caveats(result)) == warnings
    assert fees(result) == 24 * -2 * 80


def test_every_command_that_computes_that_sign_warns(tmp_path, cli):
    data = days_of(tmp_path, "2013-06-03")
    assert "warning[caveat]" in cli("explain", data, "--unit", "UC", "--at", "2013-06-03T10:00").err
    assert "warning[caveat]" in cli("diff", data, "--rules-of", "2012-06-30").err
    assert "warning[caveat]" in cli("audit", data).err
    days_of(tmp_path, "2013-06-03", published={"sign": "negative"})
    assert "warning[caveat]" in cli("reconcile", data).err
    assert not caveats(vigente.audit(data))


def test_the_rules_of_june_2012_differ_by_secondary_reserve_alone(tmp_path):
    found = vigente.diff(days_of(tmp_path, "2013-06-03"), rules_of="2012-06-30")
    assert [(cause.name, cause.change) for cause in found.causes] == [("service_counts", 24 * -2 * 20)]


def explained(data, **options):
    return vigente.explain(data, unit="UC_NORD", at="2025-03-28T10:00", **options).root


def test_from_2025_no_step_rests_on_111_06_as_if_it_were_the_law(demo_data):
    bases = explained(demo_data).bases()
    assert not [basis for basis in bases if basis.act == "111/06"]
    carried = [basis for basis in bases if "111/06" in basis.citation]
    assert {(basis.act, basis.evidence, basis.since) for basis in carried} == {
        ("345/2023", "assumed", date(2025, 1, 1))
    }
    fee = next(basis for basis in bases if basis.rule == "imbalance_fee")
    assert fee.citation == "345/2023, formerly 111/06 art. 40"
    assert all(rival.citation.endswith("superseded by 345/2023") for rival in fee.rivals)


@pytest.mark.parametrize(
    ("options", "act"),
    [
        ({"without": ["345/2023"]}, "111/06"),
        ({"known_on": "2023-07-24"}, "111/06"),
        ({"rules_of": "2024-12-31"}, "111/06"),
        ({"rules_of": "2024-12-31", "keep": ["imbalance"]}, "345/2023"),
    ],
)
@pytest.mark.thorough(keep=1)
def test_111_06_is_the_law_in_a_scenario_that_has_no_tide(demo_data, options, act):
    assert explained(demo_data, rule="imbalance", **options).basis.act == act


def test_rules_and_a_runs_summary_name_the_supersession(demo_data, cli):
    assert "\n  111/06 (reported)\n" in cli("rules", "imbalance", "--on", "2024-12-31").out
    assert "\n  345/2023, formerly 111/06, from 2025" in cli("rules", "imbalance", "--on", "2025-01-01").out
    assert "Superseded: 111/06, carried on by 345/2023 from 2025-01-01 (assumed)" in cli("run", demo_data).out
    assert "Superseded" not in cli("run", demo_data, "--rules-of", "2024-12-31").out


def test_the_period_is_all_that_tide_changes(demo_data):
    found = vigente.diff(demo_data, without=["345/2023"])
    assert [cause.name for cause in found.causes] == ["settlement_period"]


def test_superseding_an_unknown_act_is_refused(tmp_path, cli):
    draft = tmp_path / "draft.yaml"
    draft.write_text("act: draft\nadopted: 2026-01-01\nsupersedes:\n  - act: 111/07\n")
    done = cli("check", "--with", draft)
    assert done.status != 0
    assert "there is no act 111/07" in done.err
    assert "draft.yaml:4" in done.err


@pytest.mark.parametrize("day", ["2012-07-01", "2013-06-01", "2014-10-01", "2017-09-01", "2025-01-01"])
def test_published_values_count_for_a_copy_of_an_earlier_release(old_copy, day):
    timeline, day = Session(None, {"rules": old_copy}).timeline, date.fromisoformat(day)
    names = PUBLISHED if day.year > 2022 else PUBLISHED[:4]
    assert [name for name in names if not timeline.is_actual(name, day)] == []


def test_such_a_copy_keeps_its_own_formula_where_the_shipped_one_has_changed(tmp_path, old_copy):
    published = {"base_price_eur_mwh": "90"}
    data = days_of(tmp_path, "2012-06-30", "2012-07-01", published=published)
    assert fees(vigente.run(data)) == 48 * -2 * 90
    result = vigente.run(data, rules=old_copy)
    assert fees(result) == 24 * -2 * (80 + 90)
    assert "published-stale" in [said.code for said in result.diagnostics]
