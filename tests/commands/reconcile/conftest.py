from datetime import datetime, timedelta

import pytest

FIRST = datetime.fromisoformat("2025-01-02T00:00+01:00")


@pytest.fixture
def day(tmp_path):
    """A producer in NORD, 2 MWh long in each quarter-hour. Terna's price is 50, so each line is 100 EUR."""
    folder = tmp_path / "data"
    folder.mkdir()
    times = [f"{(FIRST + timedelta(minutes=15 * count)).isoformat()},15" for count in range(96)]
    tables = {
        "units": ["unit,brp,zone,kind,qualified", "=1+1,B,NORD,production,true"],
        "positions": ["unit,start,minutes,programme_mwh,metered_mwh", *(f"=1+1,{t},10,12" for t in times)],
        "day_ahead": ["zone,start,minutes,price_eur_mwh", *(f"NORD,{t},60" for t in times)],
        "published": [
            "macrozone,start,minutes,sign,base_price_eur_mwh,imbalance_price_eur_mwh",
            *(f"NORD,{t},positive,50,50" for t in times),
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder
