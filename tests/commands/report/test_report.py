import csv
import re
import shutil
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

import vigente
from vigente.commands.report.api import report

DYNAMIC = ("--assume", "mari_trial_completed")
STATIC = "NORD / CNOR+CSUD+SUD+CALA+SICI+SARD"
HOSTILE = "=</script><img src=x onerror=alert(1)>"


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def write_day(folder, unit="WIND", first="2025-06-14T22:00", count=96):
    """In NORD, at a zonal price of 100, four periods over and over. Terna's prices are given."""
    cycle = [("positive", -10, 1), ("positive", 50, 1), ("negative", 150, -2), ("negative", 210, 0)]
    tables = {
        "units": ["unit,brp,zone,kind,qualified,source", f"{unit},B,NORD,production,false,wind"],
        "positions": ["unit,start,minutes,programme_mwh,metered_mwh"],
        "day_ahead": ["zone,start,minutes,price_eur_mwh"],
        "published": ["macrozone,start,minutes,sign,imbalance_price_eur_mwh"],
    }
    for number in range(count):
        moment = datetime.fromisoformat(first).replace(tzinfo=UTC) + timedelta(minutes=15 * number)
        at, (sign, price, imbalance) = (
            f"{moment.astimezone(ZoneInfo('Europe/Rome')).isoformat()},15",
            cycle[number % 4],
        )
        tables["positions"].append(f"{unit},{at},5,{5 + imbalance}")
        tables["day_ahead"].append(f"NORD,{at},100")
        tables["published"].append(f"NORD,{at},{sign},{price}")
    folder.mkdir()
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder


@pytest.fixture
def day(tmp_path):
    return write_day(tmp_path / "day")


def test_prices_by_hand(day):
    table = report(day).table("prices")
    assert table[["zone", "sign", "periods", "mean", "variance", "minimum", "maximum"]].values.tolist() == [
        ["NORD", "all", 96, 100, (110**2 + 50**2) / 2, -10, 210],
        ["NORD", "negative", 48, 180, 900, 150, 210],
        ["NORD", "positive", 48, 20, 900, -10, 50],
    ]


def test_each_price_is_in_the_bin_that_begins_with_it(day):
    table = report(day).table("distribution")
    assert sorted(table[["price_from", "price_below", "periods"]].values.tolist()) == [
        [price, price + 10, 24] for price in (-10, 50, 150, 210)
    ]


def test_cost_and_correlation_by_hand(day):
    (found,) = report(day).table("costs").itertuples()
    assert found.cost_eur == 24 * (1 * 110 + 1 * 50 + -2 * -50)
    # −260 ÷ √(6 × 29,200) = −0.62116…
    assert (found.periods, found.imbalance_mwh, found.correlation) == (96, 0, Decimal("-0.6212"))


def test_what_is_unknown_is_disclosed_and_never_counted_as_a_figure(day):
    found = report(day)
    assert "576 periods of CALA, CNOR, CSUD, SARD, SICI and SUD" in str(found.diagnostics[-1])
    assert sorted(found.table("signs")[["configuration", "signs", "share_percent"]].values.tolist()) == [
        [STATIC, "negative / unknown", 50],
        [STATIC, "positive / unknown", 50],
    ]


def test_without_positions_the_prices_are_still_reported(day):
    (day / "positions.csv").unlink()
    found = report(day)
    assert "costs" not in found.tables
    assert found.table("prices")["periods"].tolist() == [96, 48, 48]
    assert "they need positions" in found.html()


def test_the_calendar_keeps_the_repeated_hour(tmp_path):
    found = report(write_day(tmp_path / "day", first="2025-10-25T22:00", count=100))
    assert len(found.table("calendar")) == 100
    assert "02:45 again" in found.html()


@pytest.mark.thorough
def test_the_study_agrees_with_the_runs_that_it_compares(cli, demo_data, tmp_path):
    market = [path for path in demo_data.iterdir() if path.stem not in ("units", "positions")]
    data, out = [demo_data.parent / "study", *market], tmp_path / "study.html"
    assert cli("report", *data, "--spread", "--base", "actual", *DYNAMIC, "--out", out).status == 0
    changes = rows(tmp_path / "study-tables/changes.csv")
    assert len(changes) == 3 * 7
    for column, assume in (("base_cost_eur", ()), ("cost_eur", DYNAMIC[1])):
        lines = vigente.run(data, spread=True, assume=assume).table("lines")
        costs = lines["imbalance_mwh"] * (lines["zonal_price_eur_mwh"] - lines["single_price_eur_mwh"])
        assert {row["unit"]: Decimal(row[column]) for row in changes} == costs.groupby(
            lines["unit"]
        ).sum().to_dict()
    static, *dynamic = rows(tmp_path / "study-tables/configurations.csv")
    assert (static["configuration"], static["share_percent"]) == (STATIC, "100.00")
    assert sum(int(row["periods"]) for row in dynamic) == 7 * 96 - 4
    assert STATIC in [row["configuration"] for row in dynamic]


def test_two_lengths_of_period_are_never_mixed(demo_data):
    table = report(demo_data, base="2016-08-01", to="2025-03-27").table("configurations")
    assert sorted(table[["scenario", "minutes", "periods"]].values.tolist()) == [
        ["--rules-of 2016-08-01", 15, 96],
        ["--rules-of 2016-08-01", 60, 24],
        ["the actual law", 15, 96],
    ]


def test_a_scenario_that_changes_nothing_says_so(day):
    said = {each.code: each for each in report(day, base="actual", rules_of="2025-02-01").diagnostics}
    assert said["no-effect"].notes == ("under --rules-of 2025-02-01",)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--base", "actual"], "same-scenario"),
        (["--base", "2025-13-01"], "bad-date"),
        (["--scenario", "a", "--scenario", "b", "--scenario", "c"], "too-many-scenarios"),
        (["--base", "actual", *DYNAMIC], "missing-input"),
    ],
)
def test_a_refusal_writes_nothing(cli, day, tmp_path, arguments, code):
    outcome = cli("report", day, *arguments, "--out", tmp_path / "page.html")
    assert outcome.status == 2
    assert f"error[{code}]" in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["day"]


def test_a_report_is_replaced_only_by_force_and_comes_out_the_same(cli, day, tmp_path):
    page = tmp_path / "page.html"
    assert cli("report", day, "--out", page).status == 0
    first = page.read_bytes()
    assert "output-exists" in cli("report", day, "--out", page).err
    assert cli("report", day, "--out", page, "--force").status == 0
    assert page.read_bytes() == first


@pytest.mark.parametrize(
    ("areas", "code"),
    [
        ("{per: zones, sign: sign, price: single_price}", "unknown-level"),
        ("{per: zone, sign: sign, price: singel_price}", "unknown-name"),
        ("{per: zone, sign: sign, price: macrozone}", "type-mismatch"),
        ("{per: zone, sign: sign}", "missing-key"),
    ],
)
def test_a_fault_in_report_yaml_is_shown_in_its_place(cli, day, tmp_path, areas, code):
    rules = vigente.init(tmp_path / "mine")
    (rules / "report.yaml").write_text(f"title: Mine\nareas: {areas}\n")
    outcome = cli("report", day, "--rules", rules, "--out", tmp_path / "page.html")
    assert f"error[{code}]" in outcome.err
    assert re.search(r"mine/report\.yaml:2:\d+", outcome.err)


def test_a_rulebook_with_no_groups_has_no_configurations(tmp_path):
    found = report(vigente.demo(tmp_path / "demo", rules="eu-imbalance").data, rules="eu-imbalance")
    assert found.tables == ("prices", "distribution", "costs", "statement")
    assert "Prices by area and sign" in found.html()


@pytest.mark.thorough
def test_in_a_browser_every_chart_is_drawn_offline_and_a_name_stays_text(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium")
    report(write_day(tmp_path / "day", HOSTILE), out=(file := tmp_path / "page.html"))
    assert rows(tmp_path / "page-tables/costs.csv")[0]["unit"] == f"'{HOSTILE}"
    with playwright.sync_playwright() as driver:
        page, events = driver.chromium.launch(executable_path=chromium).new_page(), []
        page.on("pageerror", lambda fault: events.append(str(fault)))
        page.on("request", lambda request: events.append(request.url))
        page.goto(file.as_uri())
        page.wait_for_function("[...document.querySelectorAll('.chart')].every(c => c.querySelector('svg'))")
        assert page.locator(".chart").count() == 5
        assert page.locator("img").count() == 0
        assert page.locator("td", has_text=HOSTILE).count() == 1
    assert [event for event in events if not event.startswith("data:")] == [file.as_uri()]
