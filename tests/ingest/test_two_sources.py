"""Two sources of one figure. A unit is 1 MWh long in each quarter-hour of a day, and is paid NORD's price."""

import json
from pathlib import Path
from zipfile import ZipFile

import pytest

import vigente
from support.small_day import save, starts
from vigente.publishers import gme

DAY = "2025-11-04"
QUARTERS, HOURS = starts(DAY, 15), starts(DAY)


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {
        "units": ["unit,brp,zone,kind,qualified", "UP,ALFA,NORD,production,false"],
        "positions": ["unit,start,minutes,programme_mwh,metered_mwh"]
        + [f"UP,{at},15,10,11" for at in QUARTERS],
        "day_ahead": ["zone,start,minutes,price_eur_mwh", *(f"NORD,{at},60,100" for at in HOURS)],
        "pun": ["start,minutes,price_eur_mwh", *(f"{at},60,100" for at in HOURS)],
    }
    save(Path("data"), tables)


def terna(edition, price, times=QUARTERS, length="Quarto Orario", name=None, **fields):
    records = [
        {"reference_date": at, "data_type": length, "macrozone": "NORD", "unbalance_price_EURxMWh": price}
        | fields
        for at in times
    ]
    Path("data", name or f"{price}.json").write_text(json.dumps({f"{edition}_prices": records}))


def settle(cli, *options):
    done = cli("run", "data", "--table", "statement", *options)
    return done.out.strip().rpartition(",")[2], done.err


def test_provisional_values_are_noted_and_the_note_is_stored(cli):
    terna("daily", "90")
    total, messages = settle(cli)
    assert total == "8640.00"
    assert f"note[not-final]: published has provisional values for {DAY}, from Terna's daily" in messages
    assert cli("run", "data", "--out", "out").status == 0
    assert "not-final" in Path("out/run.json").read_text()
    assert cli("report", "data", "--out", "report.html").status == 0
    assert "has provisional values" in Path("report.html").read_text()


@pytest.mark.parametrize("name", ["a.json", "z.json"])
def test_final_values_replace_provisional_ones_in_any_order(cli, name):
    terna("daily", "90", name=name)
    terna("monthly", "120", name="m.json")
    total, messages = settle(cli)
    assert total == "11520.00"
    assert "note[mixed-editions]" in messages
    assert "not-final" not in messages


def test_provisional_values_fill_what_the_final_ones_lack(cli):
    terna("daily", "90")
    terna("monthly", "120", QUARTERS[:40])
    total, messages = settle(cli)
    assert total == f"{40 * 120 + 56 * 90}.00"
    assert "not-final" in messages


def test_a_final_hour_does_not_replace_provisional_quarters(cli):
    terna("daily", "90")
    terna("monthly", "120", HOURS, "Orario")
    total, messages = settle(cli)
    assert total == "8640.00"
    assert "not-final" in messages


def test_a_later_month_is_not_noted(cli):
    terna("monthly", "120")
    terna("daily", "90", starts("2025-12-01", 15))
    total, messages = settle(cli)
    assert total == "11520.00"
    assert "not-final" not in messages


def test_two_provisional_editions_that_differ_need_a_choice(cli):
    terna("preliminary", "80")
    terna("daily", "90")
    assert "error[mixed-editions]" in settle(cli)[1]
    Path("data/90.json").rename("90.json")
    total, messages = settle(cli, "--correct", "90.json")
    assert total == "8640.00"
    assert "Terna's daily" in messages
    assert "preliminary" not in messages


def test_two_final_values_that_differ_are_refused(cli):
    terna("monthly", "120")
    terna("monthly", "121")
    assert "error[duplicate-value]" in settle(cli)[1]


@pytest.mark.parametrize(("hourly", "warned"), [("8", False), ("9", True)])
def test_a_published_hour_should_be_the_sum_of_its_quarters(cli, hourly, warned):
    terna("monthly", "120", zonal_aggregate_unbalance_MWh="2")
    terna("monthly", "121", HOURS, "Orario", zonal_aggregate_unbalance_MWh=hourly)
    total, messages = settle(cli)
    assert total == "11520.00"
    assert ("warning[duplicate-value]" in messages) == warned


def quarter_prices(*prices):
    return [f"NORD,{at},15,{price}" for at, price in zip(QUARTERS, prices, strict=False)]


def first_prices(*sources, **options):
    lines = vigente.run("data", *sources, **options).table("lines")
    return [float(price) for price in lines["zonal_price_eur_mwh"][:5]]


@pytest.mark.parametrize("last", [60, 60.04])
def test_quarters_replace_their_own_mean(last):
    terna("monthly", "120")
    lines = ["zone,start,minutes,price_eur_mwh", *quarter_prices(160, 100, 80, last)]
    save(Path("data"), {"day_ahead_15": lines, "day_ahead_again": lines[:3]})
    assert first_prices() == [160, 100, 80, last, 100]


@pytest.mark.parametrize("prices", [(160, 100, 80, 60.05), (100, 100, 100)])
def test_quarters_that_miss_the_mean_or_do_not_fill_the_hour_are_refused(cli, prices):
    terna("monthly", "120")
    save(Path("data"), {"day_ahead_15": ["zone,start,minutes,price_eur_mwh", *quarter_prices(*prices)]})
    assert "error[duplicate-value]: day_ahead has two values of price" in settle(cli)[1]


def test_quarters_replace_their_mean_within_a_correction():
    terna("monthly", "120")
    lines = ["zone,start,minutes,price_eur_mwh", *quarter_prices(1, 2, 3, 6), f"NORD,{HOURS[0]},60,3"]
    save(Path("new"), {"day_ahead": lines})
    assert first_prices(correct="new/day_ahead.csv") == [1, 2, 3, 6, 100]


def test_a_run_that_could_not_read_the_quarters_keeps_its_figures(cli, monkeypatch):
    terna("monthly", "120")
    Path("data/day_ahead.csv").unlink()
    hours = [f"20251104;{n};100;100" for n in range(1, 25)]
    quarters = [f"20251104;{n + 1};100;{(160, 100, 80, 60)[n % 4]}" for n in range(96)]
    with ZipFile("data/prices.zip", "w") as archive:
        archive.writestr("a.csv", "\n".join(["Data;Ora;PUN;NORD", *hours]))
        archive.writestr("b.csv", "\n".join(["Data;Periodo;PUN;NORD", *quarters]))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(gme, "PERIODS", ())
        assert cli("run", "data", "--out", "out").status == 0
    replayed = cli("replay", "out")
    assert replayed.status == 0
    assert "warning[doubtful-input]: the stored run may be wrong: it passed over" in replayed.err
    assert first_prices() == [160, 100, 80, 60, 160]


@pytest.mark.parametrize("second", ["105.5", "106"])
def test_a_price_repeated_for_each_zone_counts_once(cli, second):
    terna("monthly", "120")
    records = [
        {"macrozone": "NORD", "zone": zone, "date": at, "price": price}
        for at in QUARTERS
        for zone, price in (("A", "105.5"), ("B", second))
    ]
    Path("data/macrozonal.json").write_text(json.dumps({"macrozonal_no_arbitrage_prices": records}))
    manual = (Path(__file__).parents[2] / "docs/files.md").read_text(encoding="utf-8")
    Path("map.yaml").write_text(manual.partition("macrozonal prices need")[2].split("```")[1][len("yaml") :])
    total, messages = settle(cli, "--map", "map.yaml")
    if second == "105.5":
        assert total == f"{96 * (120 + 100 - 105.5):.2f}"
    else:
        assert "error[duplicate-value]" in messages
