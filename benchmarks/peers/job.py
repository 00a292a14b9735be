"""What every peer is asked to do: `python PEER.py WORKLOAD MARKET POSITIONS OUT`.

If OUT is a Parquet file, the peer writes the lines there, sorted by unit and time. If not, it writes
the statement as CSV. No peer checks its input.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

FEES = ["imbalance_fee_eur", "non_arbitrage_fee_eur", "macrozonal_fee_eur", "total_eur"]
LINES = [
    *("unit", "start", "minutes", "brp", "zone", "scheme", "imbalance_mwh", "sign"),
    *("band_mwh", "in_band_mwh", "excess_mwh"),
    *("zonal_price_eur_mwh", "single_price_eur_mwh", "dual_price_eur_mwh", "excess_price_eur_mwh"),
    *FEES,
]


@dataclass(frozen=True)
class Job:
    mixed: bool
    market: Path
    positions: Path
    out: Path

    @property
    def wants_lines(self) -> bool:
        return self.out.suffix == ".parquet"


def asked() -> Job:
    workload, *paths = sys.argv[1:]
    return Job(workload == "2016", *map(Path, paths))
