from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest


@pytest.fixture
def short_day(tmp_path):
    """Writes a day on which NORD is short throughout, with a zonal price of 100.

    Up energy costs 150 on average and 200 at the margin. GAS is qualified and LOAD is not; each is
    0.25 MWh short in every quarter of an hour.
    """

    def write(day, *, without=()):
        midnight = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo("Europe/Rome"))
        tables = {
            "positions": ("unit,programme_mwh,metered_mwh", "GAS,10,9.75", "LOAD,-10,-10.25"),
            "day_ahead": ("zone,price_eur_mwh", "NORD,100"),
            "pun": ("price_eur_mwh", "100"),
            "balancing": ("zone,direction,energy_mwh,price_eur_mwh", "NORD,up,5,100", "NORD,up,5,200"),
            "system_imbalances": ("zone,imbalance_mwh", "NORD,-10"),
        }
        folder = tmp_path / day
        folder.mkdir()
        (folder / "units.csv").write_text(
            "unit,brp,zone,kind,qualified\nGAS,B,NORD,production,true\nLOAD,B,NORD,consumption,false\n"
        )
        starts = [(midnight + timedelta(minutes=15 * n)).isoformat() for n in range(96)]
        for name, (header, *rows) in tables.items():
            if name not in without:
                lines = [
                    f"start,minutes,{header}",
                    *(f"{start},15,{row}" for start in starts for row in rows),
                ]
                (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
        return folder

    return write


@pytest.fixture
def draft(tmp_path):
    def write(*provisions):
        path = tmp_path / "draft.yaml"
        listed = "".join(f"  - {provision}\n" for provision in provisions)
        path.write_text(f"act: draft\nadopted: 2026-12-01\nprovisions:\n{listed}")
        return path

    return write
