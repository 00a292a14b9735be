"""The charges through the command line. The rulebook's own cases use the other evaluator."""

from decimal import Decimal

import pytest

RULES = "--rules", "it-market-charges"
TRADES = """
    unit,market,side,energy_mwh,bid_price_eur_mwh
    shop,MGP,buy,100, shop,MI1,buy,10, plant,bilateral,sell,100, plant,CCC,buy,60, plant,MSD1,sell,20,120
"""


@pytest.fixture
def market(all_day, folder):
    def write(trades=TRADES, day="2015-03-02"):
        folder(units="unit,participant,zone,kind shop,A,NORD,consumption plant,B,NORD,production")
        return all_day(
            day,
            trades=trades,
            pun="price_eur_mwh 50",
            day_ahead="zone,price_eur_mwh NORD,45",
            intraday="zone,session,price_eur_mwh NORD,MI1,42",
        )

    return write


def test_the_statement(cli, market, rows):
    found = rows(cli("run", market(), *RULES, "--table", "statement").out)
    totals = {row["participant"]: Decimal(row["total_eur"]) for row in found}
    assert totals == {"A": 24 * (-5000 - 420 - 80), "B": 24 * (-500 + 300 + 2400)}


@pytest.mark.parametrize(
    ("trade", "cause"),
    [
        ("stranger,MGP,sell,1,", "stranger"),
        ("shop,MI2,buy,1,", "intraday has no price_eur_mwh for NORD, MI2"),
        ("plant,MB1,sell,1,", "bid_price_eur_mwh"),
    ],
)
def test_a_trade_that_cannot_be_settled_stops_the_run(cli, market, trade, cause):
    status, out, err = cli("run", market(f"{TRADES} {trade}"), *RULES)
    assert (status, out) == (2, "")
    assert cause in err


def test_days_after_2015_are_refused(cli, market):
    status, _, err = cli("run", market(day="2016-01-01"), *RULES)
    assert status == 2
    assert "2015-01-01 to 2015-12-31" in err
