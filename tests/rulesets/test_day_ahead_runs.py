"""The auction through the command line. The rulebook's own cases use the other evaluator."""

from decimal import Decimal

import pytest

from vigente.procedures.auction import procedure
from vigente.procedures.signature import Unsolvable

RULES = "--rules", "it-day-ahead"
DAY = "2024-01-10"
# Sicily imports its limit of 50 at 40, and makes the other 50 at 80.
ORDERS = """
    zone,side,energy_mwh,price_eur_mwh,order
    SICI,buy,100,,load SICI,sell,200,80,oil CALA,sell,200,40,gas CALA,buy,50,45,mill
"""
LIMITS = "from_zone,to_zone,limit_mw CALA,SICI,50 SICI,CALA,50"


def figures(row, *headers):
    return [Decimal(row[header]) for header in headers]


def test_every_table_of_a_split_market(cli, all_day, rows, tmp_path):
    out = tmp_path / "out"
    outcome = cli("run", all_day(DAY, orders=ORDERS, limits=LIMITS), *RULES, "--out", out)
    prices = {row["zone"]: Decimal(row["price_eur_mwh"]) for row in rows(out / "zonal_prices.csv")}
    assert prices == {"CALA": 40, "SICI": 80}
    assert [figures(row, "flow_mwh", "congestion_rent_eur") for row in rows(out / "flows.csv")] == [
        [50, 2000]
    ] * 24
    accepted = {row["order"]: Decimal(row["accepted_mwh"]) for row in rows(out / "accepted.csv")}
    assert accepted == {"load": 100, "oil": 50, "gas": 100, "mill": 50}
    assert {row["price_eur_mwh"] for row in rows(out / "pun.csv")} == {"66.66667"}
    assert [row["order"] for row in rows(out / "pun_exceptions.csv")] == ["mill"] * 24
    assert "against the PUN" in outcome.err


def test_a_flow_based_grid(cli, all_day, rows, tmp_path):
    data = all_day(
        DAY,
        orders="""
            zone,side,energy_mwh,price_eur_mwh
            NORD,sell,200,10 CSUD,sell,200,50 CNOR,buy,10, CSUD,buy,100,
        """,
        branches="branch,margin_mw spine,40",
        ptdf="branch,zone,factor spine,NORD,0.5 spine,CNOR,0.25 spine,CSUD,0",
    )
    cli("run", data, *RULES, "--out", tmp_path / "out")
    prices = {row["zone"]: Decimal(row["price_eur_mwh"]) for row in rows(tmp_path / "out/zonal_prices.csv")}
    assert prices == {"NORD": 10, "CNOR": 30, "CSUD": 50}
    assert figures(rows(tmp_path / "out/branch_flows.csv")[0], "flow_mwh", "margin_mw") == [40, 40]


@pytest.mark.parametrize(("day", "sold"), [("2024-01-31", [0, 30, 100]), ("2024-02-01", [100, 0, 30])])
def test_ties_go_by_the_months_exchange_and_then_by_time(cli, all_day, rows, day, sold):
    orders = """
        zone,side,energy_mwh,price_eur_mwh,order,exchange,submitted
        NORD,sell,100,50,a,BSP, NORD,sell,100,50,b,,2024-01-20T09:00 NORD,sell,100,50,c,,2024-01-20T08:00
        NORD,buy,130,,d,,
    """
    found = rows(cli("run", all_day(day, orders=orders), *RULES, "--table", "accepted").out)
    accepted = {row["order"]: Decimal(row["accepted_mwh"]) for row in found}
    assert [accepted[name] for name in "abc"] == sold


def test_diff_prices_a_transit_limit(cli, all_day, rows, tmp_path):
    """Ten more MWh an hour come from gas at 40 in place of oil at 80."""
    draft = tmp_path / "draft.yaml"
    draft.write_text(
        "act: draft\nadopted: 2026-01-01\nprovisions:\n  - {rule: transit_limit, value: earlier + 10 MW}\n"
    )
    data = all_day(DAY, orders=ORDERS, limits=LIMITS)
    assert cli("diff", data, *RULES, "--with", draft, "--out", tmp_path / "out").status == 0
    causes = {row["cause"]: Decimal(row["change_eur"]) for row in rows(tmp_path / "out/causes.csv")}
    assert causes == {"transit_limit": -10 * 40 * 24}


def test_explain_names_the_marginal_order_and_the_binding_limit(cli, all_day):
    data = all_day(DAY, orders=ORDERS, limits=LIMITS)
    out = cli("explain", data, *RULES, "--where", "zone=SICI", "--at", f"{DAY}T10:00", "--rule", "price").out
    assert "sell order oil in SICI for 200 at 80, marginal with 50 accepted" in out
    assert "CALA → SICI is full at 50" in out


@pytest.mark.parametrize("table", ["zonal_prices", "flows", "accepted", "pun"])
def test_one_infeasible_hour_is_an_error_that_names_it(cli, all_day, folder, table):
    all_day(DAY, orders=ORDERS, limits=LIMITS)
    exports = [f"SICI,MALT,{DAY}T{hour:02}:00+01:00,60,{900 * (hour == 17)}" for hour in range(24)]
    data = folder(fixed_exports=" ".join(["zone,to_zone,start,minutes,energy_mwh", *exports]))
    status, out, err = cli("run", data, *RULES, "--table", table)
    assert (status, out) == (2, "")
    assert "error[unsolvable]" in err
    assert f"{DAY} at 17:00" in err
    assert "SICI" in err


def test_a_failed_solve_is_an_error_and_writes_nothing(cli, all_day, monkeypatch, tmp_path):
    def fail(*_):
        raise Unsolvable("the result failed its check")

    monkeypatch.setattr(procedure, "verify", fail)
    status, out, err = cli("run", all_day(DAY, orders=ORDERS, limits=LIMITS), *RULES, "--out", tmp_path / "x")
    assert (status, out) == (2, "")
    assert f"{DAY} at 00:00 (+01:00): the result failed its check" in err
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"orders": ORDERS}, "needs transit limits"),
        ({"orders": ORDERS, "limits": "from_zone,to_zone,limit_mw CALA,SICI,50"}, "opposite direction"),
        ({"orders": ORDERS, "limits": f"{LIMITS} SUD,CALA,9 CALA,SUD,9"}, "orders has no row for SUD"),
        ({"orders": f"{ORDERS} CALA,sell,1,3001,dear", "limits": LIMITS}, "3001"),
        ({"orders": f"{ORDERS} ROSN,sell,1,30,gone", "limits": LIMITS}, "ROSN"),
        ({"day_ahead": "zone,price_eur_mwh NORD,50"}, "error[missing-input]"),
    ],
)
def test_incomplete_or_unlawful_data_gives_no_figure(cli, all_day, tables, cause):
    status, out, err = cli("run", all_day(DAY, **tables), *RULES)
    assert (status, out) == (2, "")
    assert cause in err


def test_the_auctions_prices_settle_imbalances(cli, demo_data, rows, tmp_path):
    cli("demo", tmp_path / "auction", "--rules", "it-day-ahead")
    cleared = tmp_path / "cleared"
    cli("run", tmp_path / "auction/data", *RULES, "--out", cleared)
    others = [path for path in demo_data.iterdir() if path.stem not in ("day_ahead", "pun")]
    days = "--from", "2025-03-27", "--to", "2025-03-27"
    outcome = cli(
        "run", *others, cleared / "zonal_prices.csv", cleared / "pun.csv", *days, "--table", "lines"
    )

    prices = {(r["zone"], r["start"][:13]): r["price_eur_mwh"] for r in rows(cleared / "zonal_prices.csv")}
    lines = rows(outcome.out)
    assert len(lines) == 10 * 96
    for line in lines:
        assert Decimal(line["zonal_price_eur_mwh"]) == Decimal(prices[line["zone"], line["start"][:13]])
