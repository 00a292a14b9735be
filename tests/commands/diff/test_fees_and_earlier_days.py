"""A diff covers every billed rule, and every day whose law a figure rests on."""

import pytest

import vigente
from support.tolls import Tolls, rows

TIERS = """
provisions:
  - {rule: driven, title: Driven, per: [fleet, month], unit: km, value: "sum(distance for truck, period)"}
  - rule: volume_fee
    title: Volume fee
    per: [fleet, month]
    unit: EUR
    billed: true
    value: tiers(driven, 2 EUR/km above 1000 km)
"""


def rule(name, per, value, more=""):
    return f"  - {{rule: {name}, title: A rule, per: [{per}], unit: EUR, value: '{value}'{more}}}\n"


def fee(name, per, value):
    return rule(name, per, value, ", billed: true")


def enact(tolls, provisions, start="2024-01-01", name="fees"):
    text = f"act: {name}\nadopted: 2023-02-01\nfrom: {start}\nprovisions:\n{provisions}"
    (tolls.folder / "rules" / "acts" / f"{name}.yaml").write_text(text)


def draft_until_28th(tolls, provisions):
    tolls.draft("provisions:\n" + provisions.replace("}\n", ", until: 2024-02-28}\n"))


def diff(tolls, **options):
    return vigente.diff(tolls.data, **{**tolls.options, **options})


def causes(result):
    return [(cause.name, cause.change) for cause in result.causes]


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


@pytest.fixture
def tolls(tmp_path):
    """In February's 696 hours, RED drives 1,392 km and BLUE 696."""
    tolls = Tolls(tmp_path)
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=1, C=1)
    return tolls


def test_fees_of_every_level_are_priced_and_each_is_a_cause(tolls, tmp_path):
    """RED pays 2 x 392. Each of 2,088 lines pays 0.5, each of 87 truck-days 0.125, and the toll doubles."""
    more = fee("stamp", "truck, period", "0.5 EUR") + fee("parking", "truck, day", "0.125 EUR")
    tolls.draft(TIERS + more + rule("toll", "truck, period", "2 * earlier"))
    result = diff(tolls, out=tmp_path / "out")
    assert dict(causes(result)) == {"volume_fee": 784, "stamp": 1044, "parking": 10.875, "toll": 2088}
    assert (result.base_total, result.change) == (2088, 3926.875)
    assert rows(result, "totals") == [
        ("BLUE", "2024-02", 696, 1743.625, 1047.625),
        ("RED", "2024-02", 1392, 4271.25, 2879.25),
    ]
    assert rows(result, "totals_by_column", "column", "base_eur", "scenario_eur") == [
        ("toll_eur", 2088, 4176),
        ("stamp_eur", 0, 1044),
        ("volume_fee_eur", 0, 784),
        ("parking_eur", 0, 10.875),
        ("total_eur", 2088, 6014.875),
    ]
    for table in ("changes", "totals_by_truck"):
        assert result.table(table)["change_eur"].sum() == 3926.875
    assert not result.diagnostics


@pytest.mark.parametrize(
    ("options", "base", "change"),
    [
        ({}, 2088, 784),
        ({"table": "statement"}, 2088, 784),
        ({"table": "fleet_month_fees"}, 0, 784),
        ({"column": "volume_fee_eur"}, 0, 784),
        ({"from_": "2024-02-29"}, 72, 784),
    ],
)
@pytest.mark.thorough(keep=1)
def test_a_table_that_the_base_lacks_is_zero_there(tolls, options, base, change):
    tolls.draft(TIERS)
    result = diff(tolls, **options)
    assert (result.base_total, causes(result)) == (base, [("volume_fee", change)])
    assert rows(result, "changes", "fleet", "day", "change_eur") == [("RED", "2024-02-29", 784)]
    assert [rewording.rule for rewording in result.causes[0].rewordings] == ["volume_fee", "driven"]


def test_the_lines_alone_point_to_the_fee_table(tolls):
    tolls.draft(TIERS)
    result = diff(tolls, table="lines")
    assert result.change == 0
    assert any("--table fleet_month_fees" in diagnostic.hint for diagnostic in result.diagnostics)


@pytest.mark.thorough
def test_the_base_may_lack_the_acts_inputs_and_levels(tolls):
    tolls.table(
        "trucks", "truck,fleet,region,fast,axles", "A,RED,n,false,3", "B,RED,s,false,2", "C,X,n,false,2"
    )
    tolls.table("levies", "month,levy_eur", "2024-02,1.25")
    tolls.draft(
        "levels: {branch: {from: trucks, keys: [fleet, region]}}\n"
        "inputs:\n  trucks: {columns: {axles: {type: number}}}\n"
        "  levies: {time: month, columns: {levy: {unit: EUR}}}\nprovisions:\n"
        + fee("axle_fee", "truck, month", "axles * levy")
        + fee("branch_fee", "branch, day", "1 EUR")
    )
    assert dict(causes(diff(tolls))) == {"axle_fee": 8.75, "branch_fee": 87}
    for name, text in (("with", "with: [draft.yaml]"), ("plain", "rules_of: 2024-02-01")):
        (tolls.folder / f"{name}.yaml").write_text(f"title: {name}\n{text}\n")
    both = diff(tolls, with_=[], scenarios=[tolls.folder / "plain.yaml", tolls.folder / "with.yaml"])
    assert [both.scenario(name).change for name in both.scenarios] == [0, 95.75]
    undone = diff(tolls, with_=[], base=tolls.folder / "with.yaml")
    assert (undone.total, dict(causes(undone))) == (2088, {"axle_fee": -8.75, "branch_fee": -87})


@pytest.mark.thorough
def test_a_stored_run_is_compared_with_or_without_the_fee(tolls, tmp_path):
    tolls.draft(TIERS)
    rules = tolls.options["rules"]
    vigente.run(tolls.data, rules=rules, out=tmp_path / "plain")
    tolls.run(out=tmp_path / "billed")
    result = diff(tolls, base=tmp_path / "plain")
    assert (result.base_total, causes(result)) == (2088, [("volume_fee", 784)])
    assert causes(diff(tolls, base=tmp_path / "billed", with_=[])) == [("volume_fee", -784)]
    tolls.trips("2024-02-01", "2024-02-29", A=2, B=1, C=1)
    assert causes(diff(tolls, base=tmp_path / "billed")) == [("changed data", 696 + 2 * 696)]


@pytest.mark.parametrize(
    ("per", "value", "change"),
    [
        ("truck, period", "10% * toll[1 day earlier]", "7.2"),
        ("truck, period", "10% * sum(toll for last 2 periods)", "0.3"),
        ("truck, day", "10% * sum(daily for last 3 days)", "14.4"),
        ("fleet, month", "10% * sum(toll for truck, period)", "201.6"),
    ],
)
@pytest.mark.thorough(keep=1)
def test_a_change_on_earlier_days_is_the_cause_of_a_later_figure(tolls, per, value, change):
    """Three trucks pay 1 EUR more an hour up to the 28th, and only the 29th is compared."""
    enact(tolls, rule("daily", "truck, day", "sum(toll for period)") + fee("levy", per, value))
    draft_until_28th(tolls, rule("toll", "truck, period", "2 * earlier"))
    result = diff(tolls, from_="2024-02-29")
    assert [(name, float(size)) for name, size in causes(result)] == [("toll", float(change))]
    assert result.causes[0].acts == ["draft"]
    assert not result.diagnostics


def test_two_changes_on_earlier_days_are_told_apart(tolls):
    extra = rule("extra", "truck, period", "0 EUR")
    enact(
        tolls,
        extra + fee("levy", "truck, day", "10% * sum(toll[1 day earlier] + extra[1 day earlier] for period)"),
    )
    draft_until_28th(
        tolls, rule("toll", "truck, period", "6 * earlier") + rule("extra", "truck, period", "10 EUR")
    )
    assert dict(causes(diff(tolls, from_="2024-02-29"))) == {"toll": 36, "extra": 72}


def test_a_rule_that_begins_earlier_lengthens_a_window(tolls):
    enact(
        tolls,
        rule("rent", "truck, day", "1 EUR") + fee("levy", "truck, day", "2 * sum(rent for last 3 days)"),
        "2024-02-29",
    )
    draft_until_28th(tolls, rule("rent", "truck, day", "1 EUR"))
    assert causes(diff(tolls, from_="2024-02-29")) == [("rent", 12)]


@pytest.mark.thorough
def test_keep_holds_what_a_rule_reads_before_it_is_in_force(tolls):
    """The levy of the 29th reads the toll of the 28th, which is kept. Only the stamp remains."""
    enact(tolls, fee("levy", "truck, period", "10% * toll[1 day earlier]"), "2024-02-29")
    tolls.draft(
        "provisions:\n" + rule("toll", "truck, period", "2 * earlier") + fee("stamp", "fleet, day", "1 EUR")
    )
    result = diff(tolls, from_="2024-02-27", keep="levy")
    assert dict(causes(result)) == {"toll": 72, "stamp": 6}
    assert "keep-cancels" in codes(result)


def test_leaving_out_an_earlier_act_is_not_said_to_change_nothing(tolls):
    enact(tolls, fee("levy", "fleet, month", "10% * sum(toll for truck, period)"))
    enact(tolls, rule("toll", "truck, period", "2 * earlier", ", until: 2024-02-10"), name="rise")
    result = vigente.run(tolls.data, rules=tolls.options["rules"], without="rise", from_="2024-02-29")
    assert not result.diagnostics


def test_a_published_value_of_an_earlier_day_is_recomputed_apart_from_the_rule(tolls):
    """The rate was published as 3, is 1 by the rules, and becomes 5. The 72 lines read the 28th's."""
    book = tolls.folder / "rules" / "rulebook.yaml"
    table = "  rates: {shape: published, time: period, columns: {rate: {}}}\noutputs:"
    book.write_text(book.read_text().replace("outputs:", table))
    enact(tolls, rule("rate", "period", "1 EUR") + fee("levy", "truck, period", "rate[1 day earlier]"))
    published = (f"2024-02-{day}T{hour:02}:00,60,3" for day in (28, 29) for hour in range(24))
    tolls.table("rates", "start,minutes,rate_eur", *published)
    draft_until_28th(tolls, rule("rate", "period", "5 EUR"))
    assert causes(diff(tolls, from_="2024-02-29")) == [("published → recomputed", -144), ("rate", 288)]
    assert "published-stale" in codes(tolls.run(from_="2024-02-29"))


def test_a_change_of_period_on_an_earlier_day_is_a_cause(tolls):
    """The 28th has 48 periods, not 24, and each of three trucks pays for them on the 29th."""
    tolls.trips("2024-02-28", "2024-02-29", 30, A=0, B=0, C=0)
    clock = rule("ticks", "day", "count(for period) * 1 EUR")
    enact(tolls, clock + fee("levy", "truck, day", "ticks[1 day earlier]"))
    draft_until_28th(tolls, "  - {rule: slot, value: 30 min}\n")
    base = tolls.folder / "rules" / "acts" / "base.yaml"
    base.write_text(base.read_text().replace("if fast then 30 min else 60 min", "60 min"))
    assert causes(diff(tolls, from_="2024-02-29")) == [("slot", 72)]
