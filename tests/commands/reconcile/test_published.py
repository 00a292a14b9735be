import csv
from decimal import Decimal

import pytest

import vigente
from vigente.commands.reconcile.api import reconcile
from vigente.diagnostics import VigenteError
from vigente.model.calendar import month_end


def counts(result):
    return {rule: tuple(rest) for rule, *rest in result.frame("summary")[:, :4].rows()}


def edit(path, old, new, times=1):
    path.write_text(path.read_text().replace(old, new, times))


def test_a_price_is_tested_against_the_other_published_values_and_says_so(day):
    edit(day / "published.csv", ",50,50", ",70,70")
    result = reconcile(day)
    assert counts(result) == {"sign": (0, 0, 96), "base_price": (0, 0, 96), "imbalance_price": (95, 1, 0)}
    # The system is long, so the price may not exceed the zonal price of 60.
    assert result.frame("disputes").select("published", "computed", "difference", "row").rows() == [
        (70, 60, 10, 2)
    ]
    assert result.remarks[0] == (
        "imbalance_price was computed from the published base_price and sign, and the input day_ahead."
    )
    assert "96 values of sign: no system_imbalances table was given" in result.not_checked
    assert reconcile(day, tolerance="10 EUR/MWh").findings == 0


def test_a_sign_is_tested_against_raw_inputs(day, cli):
    times = [",".join(line.split(",")[1:3]) for line in (day / "day_ahead.csv").read_text().splitlines()[1:]]
    rows = [f"NORD,{time},{-5 if count == 3 else 5}" for count, time in enumerate(times)]
    (day / "system_imbalances.csv").write_text("\n".join(["zone,start,minutes,imbalance_mwh", *rows]) + "\n")
    result = reconcile(day)
    assert counts(result)["sign"] == (95, 1, 0)
    assert result.frame("summary")["computed_from"][0] == "raw inputs"
    assert result.frame("disputes")["remark"].to_list() == ["published positive, computed negative"]
    assert cli("reconcile", day).status == 1


def test_a_length_that_the_rules_lack_is_not_compared_with_another(day):
    with (day / "published.csv").open("a") as file:
        file.write("NORD,2025-01-02T00:00+01:00,60,,,99\n")
    result = reconcile(day)
    assert counts(result)["imbalance_price"] == (96, 0, 1)
    assert "the rules have no period of 60 minutes on 2025-01-02" in result.not_checked[-1]


def test_other_rules_are_not_passed_off_as_a_fault_of_the_publisher(day, tmp_path):
    provision = "{rule: imbalance_price, from: 2025-01-01, value: required(base_price) + 1 EUR/MWh}"
    draft = tmp_path / "draft.yaml"
    draft.write_text(f"act: draft\ntitle: t\nadopted: 2026-01-01\nprovisions:\n  - {provision}\n")
    result = reconcile(day, with_=draft)
    assert (result.findings, [said.code for said in result.diagnostics]) == (96, ["other-rules"])


@pytest.mark.parametrize("lacking", ["published.csv", "day_ahead.csv"])
def test_nothing_compared_is_not_agreement(day, lacking):
    (day / lacking).unlink()
    with pytest.raises(VigenteError, match="nothing-to-reconcile"):
        reconcile(day)


def test_terna_s_price_is_its_base_plus_its_incentive(reference):
    result = reconcile(reference / "data/terna/Prezzi_Giornalieri_Quarto_Orario_20250805.xlsx")
    assert counts(result)["imbalance_price"] == (192, 0, 0)


@pytest.mark.thorough
def test_gme_s_files_give_prices_that_lie_far_from_terna_s(reference, tmp_path):
    market = sorted((reference / "data/gme").glob("*2025-12-30.csv"))
    terna = reference / "data/terna/published-2025-12-30.csv"
    result = reconcile([*market, terna], tolerance="0.01")
    agree, differ, unknown = counts(result)["imbalance_price"]
    assert agree + differ + unknown == 192
    assert differ > 5 * agree
    assert "avoided_activations" in result.not_checked[-1]
    assert "gme-balancing" in [said.code for said in result.diagnostics]

    # Where GME shows no activation, a run needs Terna's value of avoided activations. Any will do here.
    rows = list(csv.reader(terna.read_text().splitlines()))
    (tmp_path / "published.csv").write_text("".join(",".join(row[:4]) + "\n" for row in rows))
    zones = ["NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD"]
    values = [f"{zone},{row[1]},15,100\n" for zone in zones for row in rows if row[0] == "NORD"]
    (tmp_path / "avoided_activations.csv").write_text(
        "".join(["zone,start,minutes,price_eur_mwh\n", *values])
    )
    prices = vigente.run([*market, tmp_path], table="prices").table("prices")
    assert len(prices) == 7 * 96
    ours = {(p.macrozone, p.start.isoformat()): p.single_price_eur_mwh for p in prices.itertuples()}
    theirs = {(row[0], row[1]): Decimal(row[4]) for row in rows[1:]}
    for line in result.frame("compared_imbalance_price").drop_nulls().iter_rows(named=True):
        key = line["macrozone"], line["start"].isoformat()
        assert line["difference_eur_mwh"] == theirs[key] - ours[key]


def test_a_rule_that_the_law_of_those_days_lacks_is_not_checked(day, cli):
    times = [",".join(line.split(",")[1:3]) for line in (day / "day_ahead.csv").read_text().splitlines()[1:]]
    rows = [f"NORD,{time},down,5,10,real_time,manual" for time in times]
    header = "zone,start,minutes,direction,energy_mwh,price_eur_mwh,phase,service"
    (day / "balancing.csv").write_text("\n".join([header, *rows]) + "\n")
    edit(day / "published.csv", "positive", "negative")
    result = reconcile(day, rules_of="2016-08-01")
    assert (counts(result)["sign"], counts(result)["imbalance_price"]) == ((95, 1, 0), (0, 0, 96))
    assert "no provision gives imbalance_price on 2025-01-02" in result.not_checked[-1]
    assert "published negative, computed positive" in cli("reconcile", day, "--rules-of", "2016-08-01").out


@pytest.mark.thorough
def test_spans_change_no_table(demo_data, tmp_path, monkeypatch):
    prices = vigente.run(demo_data, table="prices").table("prices")
    published = prices.drop_duplicates(["macrozone", "start", "minutes"]).assign(imbalance_price_eur_mwh=100)
    published[["macrozone", "start", "minutes", "sign", "imbalance_price_eur_mwh"]].to_csv(
        file := tmp_path / "published.csv", index=False
    )
    whole = reconcile([demo_data, file])
    monkeypatch.setattr("vigente.execute.spans.LONGEST_SPAN", 0)
    monkeypatch.setattr("vigente.ingest.tables.years.HELD_ROWS", 0)
    for module in ("execute.spans", "ingest.tables.years"):
        monkeypatch.setattr(f"vigente.{module}.year_end", month_end)
    in_spans = reconcile([demo_data, file])
    assert {start.month for start in whole.frame("disputes")["start"]} == {3, 4}
    assert [in_spans.frame(name).rows() for name in whole.tables] == [
        whole.frame(name).rows() for name in whole.tables
    ]
