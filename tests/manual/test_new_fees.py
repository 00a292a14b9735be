"""Each how-to on a new fee works as printed: its cases pass, and its bill is the one worked out here by hand.

ALFA has two consumers. In each quarter-hour U1 is 1 MWh short of a programme of 1, and U2 is 0.5 long on one
of 4. BETA's producer U3 keeps to its programme. Every price is 100 EUR/MWh, so before any new fee ALFA pays
50 EUR a period: 134,400 in February's 2,688, 148,600 in March's 2,972, and 144,000 in April's 2,880.
"""

import re
from datetime import date
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import vigente
from support.tolls import rows
from vigente.commands.test.api import run_cases
from vigente.model.calendar import DayRange, to_local

PAGES = Path(__file__).parents[2] / "docs" / "how-to"
ROME = ZoneInfo("Europe/Rome")
BEFORE = {"2025-02": -134_400, "2025-03": -148_600, "2025-04": -144_000}

# For each page: its fee, ALFA's amount in each month from February, and BETA's in February.
BILLS = {
    # 1.5 x 2,688 = 4,032 MWh: 1,000 x 2 + 2,532 x 5.
    "monthly-tiers": ("volume_fee", [-14_660], 0),
    # 0.5 x 3 x 2,688.
    "netting": ("net_fee", [-4_032], 0),
    # Only U1 is far off, and it pays from the third period: 2,686 x 10.
    "periods-running": ("persistence_fee", [-26_860], 0),
    # Each of ALFA's months is over 1,000 MWh, and April is the third.
    "rolling-year": ("repeat_fee", [0, 0, -5_000], 0),
    # (40 + 8) x 1.25, and 100 x 1.25.
    "new-inputs": ("capacity_fee", [-60], -125),
    # 36.36 + 63.64. BETA withdraws nothing.
    "pass-on-a-cost": ("service_fee", [-100], 0),
    # 15 days at 2 EUR, and 10 at 3.
    "interest": ("late_interest", [-60], 0),
}


@pytest.fixture(params=BILLS)
def page(request, cli, tmp_path, monkeypatch):
    """Write the page's files into a new rulebook, and return the page's name."""
    monkeypatch.chdir(tmp_path)
    assert cli("init", "ours").status == 0
    text = (PAGES / f"{request.param}.md").read_text(encoding="utf-8")
    files = dict(re.findall(r'title="([^"]+)"\n(.*?)^```', text, re.MULTILINE | re.DOTALL))
    assert [name.split("/")[1] for name in files if name.startswith("ours/")] == ["acts", "cases"]
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content, encoding="utf-8")
    return request.param


def write_data(last, with_capacity):
    starts = [
        to_local(start, ROME).isoformat() for start in DayRange(date(2025, 2, 1), last, ROME).periods(15)
    ]
    series = {
        "positions": ("unit,programme_mwh,metered_mwh", "U1,-1,-2", "U2,-4,-3.5", "U3,1,1"),
        "day_ahead": ("zone,price_eur_mwh", "NORD,100"),
        "pun": ("price_eur_mwh", "100"),
        "published": ("macrozone,imbalance_price_eur_mwh,macrozonal_price_eur_mwh", "NORD,100,100"),
    }
    Path("DATA").mkdir(exist_ok=True)
    for name, (header, *cells) in series.items():
        lines = (f"{start},15,{row}\n" for row in cells for start in starts)
        Path(f"DATA/{name}.csv").write_text(f"start,minutes,{header}\n{''.join(lines)}")
    units = [
        "unit,brp,zone,kind,qualified,capacity_mw",
        "U1,ALFA,NORD,consumption,false,40",
        "U2,ALFA,NORD,consumption,false,8",
        "U3,BETA,NORD,production,true,100",
    ]
    Path("DATA/units.csv").write_text(
        "\n".join(row if with_capacity else row.rpartition(",")[0] for row in units)
    )


@pytest.mark.thorough(keep=3)
def test_its_cases_pass_its_statement_adds_up_and_diff_prices_it(page):
    report = run_cases(rules="ours")
    assert report.passed
    assert (report.failures, report.unreached) == ((), ())

    fee, alfa, beta = BILLS[page]
    write_data(date(2025, 4, 30) if alfa[1:] else date(2025, 2, 28), page == "new-inputs")
    result = vigente.run("DATA", rules="ours")
    statement = rows(result, "statement", "brp", "month", f"{fee}_eur", "total_eur")
    assert statement == [
        *(
            ("ALFA", month, amount, BEFORE[month] + amount)
            for month, amount in zip(BEFORE, alfa, strict=False)
        ),
        *(("BETA", month, beta, beta) for month in list(BEFORE)[: len(alfa)]),
    ]
    if page == "pass-on-a-cost":
        parts = rows(result, "supply_month_fees", "service_fee_eur")
        assert parts == [(Decimal("-36.36"),), (Decimal("-63.64"),), (0,)]

    priced = vigente.diff("DATA", with_=list(Path("ours/acts").glob("*.yaml")))
    assert [(cause.name, cause.change) for cause in priced.causes] == [(fee, sum(alfa) + beta)]
