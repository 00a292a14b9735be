from datetime import datetime, timedelta

import pytest

MIDNIGHT = datetime.fromisoformat("2025-02-03T00:00+01:00")
DRAFT = """\
format: 1
act: draft
title: "{text}"
adopted: 2025-01-01
provisions:
  - {{rule: macrozonal_fee, from: 2025-01-01, value: 1.00 EUR, cite: "{text}", note: "{text}"}}
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    """In the working folder: `data`, `draft.yaml`, and a `statement.csv` that is wrong in each line.

    One producer is 3 MWh long in each quarter-hour of a day, at 40 EUR/MWh.
    """
    starts = [(MIDNIGHT + timedelta(minutes=15 * n)).isoformat() for n in range(96)]

    def table(header, row):
        return "\n".join([header, *(row.format(f"{start},15") for start in starts), ""])

    files = {
        "data/units.csv": "unit,brp,zone,kind,qualified\nMILL,B,NORD,production,true\n",
        "data/positions.csv": table("unit,start,minutes,programme_mwh,metered_mwh", "MILL,{},5,8"),
        "data/day_ahead.csv": table("zone,start,minutes,price_eur_mwh", "NORD,{},70"),
        "data/published.csv": table(
            "macrozone,start,minutes,sign,base_price_eur_mwh,imbalance_price_eur_mwh",
            "NORD,{},positive,40,40",
        ),
        "statement.csv": table("unit,start,minutes,total_eur", "MILL,{},1.00"),
        "draft.yaml": DRAFT.format(text="A flat fee"),
    }
    folder = tmp_path / "home"
    (folder / "data").mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    monkeypatch.chdir(folder)
    return folder
