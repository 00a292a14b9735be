"""A ledger of format 1, as its first release wrote it. It must open, and mean the same, for good.

One truck drives 1 km an hour on 31 January and 1 February, at a published 2 EUR/km. From February it also
pays a tenth of the day before's toll. Then January gained 10 km, and an act made February's rate 3.
"""

import shutil
from pathlib import Path

import vigente
from support.billing import added, table


def test_it_verifies_and_takes_another_entry(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("ledger-1"), tmp_path / "copy")
    ledger, fix = folder / "ledger", tmp_path / "trips.csv"
    assert vigente.ledger_verify(ledger).intact
    assert table(vigente.ledger_log(ledger), "causes") == [
        ("RED", "2025-01", 2, "trips_late.csv", 20),
        ("RED", "2025-02", 2, "trips_late.csv", 2),
        ("RED", "2025-02", 2, "dearer", 24),
    ]
    fix.write_text("truck,start,minutes,distance_km\nA,2025-02-01T00:00:00+00:00,60,2\n")
    report = vigente.ledger_add(ledger, correct=fix)
    assert (added(report), report.adjustment) == (["2025-02/3"], 3)
