"""Months that come in one file. Each truck drives 1 km an hour, at 1 EUR."""

from decimal import Decimal

import vigente
from support.tolls import Tolls
from vigente.commands.ledger.long_files import LongFiles


def test_a_file_parsed_once_gives_the_bytes_of_one_parsed_for_each_month(tmp_path, monkeypatch):
    tolls = Tolls(tmp_path)
    # One figure in January has decimals, which every month's run then shows.
    tolls.trips(
        "2024-01-30", "2024-04-02", A=1, B=1, C=lambda at: 1.25 if (at.day, at.month) == (31, 1) else 1
    )
    files = []
    for name in ("once", "each"):
        report = vigente.ledger_add(tmp_path / name, tolls.data, rules=tmp_path / "rules")
        files.append(
            {
                path.relative_to(tmp_path / name): path.read_bytes()
                for path in (tmp_path / name).rglob("*.csv")
            }
        )
        assert list(vigente.ledger_verify(tmp_path / name).versions.values()) == [True] * 4
        monkeypatch.setattr(LongFiles, "narrow", lambda self, found, *_: found)
    assert files[0] == files[1]
    hours = [Decimal(2 * 24 + 6), 29 * 24, 31 * 24 - 1, 2 * 24]
    assert [entry.bill.totals["BLUE",] for entry in report.versions] == hours
