"""Reading, joining and writing in pandas. OpenFisca and ZEN read no tables, so they use this too."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from job import FEES, LINES, Job

ROME = "Europe/Rome"
MACROZONES = {"NORD": "NORD"} | dict.fromkeys(["CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD"], "SUD")


def read(path: Path, hourly: bool) -> pd.DataFrame:
    if path.suffix == ".parquet":
        # Left to itself, pandas makes a Python object of each decimal, which is many times slower.
        table = pq.read_table(path, read_dictionary=["unit"])
        floats = [f.with_type(pa.float64()) if pa.types.is_decimal(f.type) else f for f in table.schema]
        frame = table.cast(pa.schema(floats)).to_pandas()
    else:
        frame = pd.read_csv(path, engine="pyarrow")
    start = frame["start"].dt.tz_convert("UTC").dt.as_unit("us")
    return frame.drop(columns="minutes").assign(start=start.dt.floor("h") if hourly else start)


def rounded(values, places: int):
    return np.sign(values) * np.floor(np.abs(values) * 10**places + 0.5) / 10**places


def joined(job: Job) -> pd.DataFrame:
    """A row for each line, in order, with its unit's attributes and its zone's prices."""
    positions = read(job.positions, job.mixed).astype({"unit": "category"})
    if job.mixed:
        positions = positions.groupby(["unit", "start"], as_index=False, observed=True).sum()
    else:
        positions = positions.sort_values(["unit", "start"], ignore_index=True)
    units = pd.read_csv(job.market / "units.csv", usecols=["unit", "brp", "zone", "kind"], dtype="category")
    prices = _prices(job).astype({"zone": units["zone"].dtype, "sign": "category"})
    return positions.merge(units, on="unit", how="left").merge(prices, on=["zone", "start"], how="left")


def _prices(job: Job) -> pd.DataFrame:
    zones = pd.read_csv(job.market / "units.csv")["zone"]
    zonal = read(job.market / "day_ahead.csv", job.mixed).groupby(["zone", "start"])["price_eur_mwh"].mean()
    pun = read(job.market / "pun.csv", job.mixed).groupby("start")["price_eur_mwh"].mean()
    prices = zonal.rename("zonal_price_eur_mwh").reset_index().join(pun.rename("pun"), on="start")
    prices = prices[prices["zone"].isin(zones)].assign(macrozone=prices["zone"].map(MACROZONES))
    system = _balancing(job) if job.mixed else read(job.market / "published.csv", hourly=False)
    prices = prices.merge(system, on=["macrozone", "start"], how="left").fillna({"sign": "zero"})
    return prices.drop(columns="macrozone")


def _balancing(job: Job) -> pd.DataFrame:
    offers = read(job.market / "balancing.csv", hourly=True)
    offers["macrozone"], down = offers["zone"].map(MACROZONES), offers["direction"] == "down"
    keys = ["macrozone", "start"]
    offers["net"] = offers["energy_mwh"].where(down, -offers["energy_mwh"])
    aggregate = offers.groupby(keys)["net"].transform("sum").round(3)
    offers["sign"] = np.select([aggregate > 0, aggregate < 0], ["positive", "negative"], "zero")
    called_for = (down & (aggregate > 0)) | (~down & (aggregate < 0))
    counts = called_for & (offers["phase"] == "real_time") & (offers["service"] == "manual")
    offers["energy"] = offers["energy_mwh"] * counts
    offers["cost"] = offers["energy"] * offers["price_eur_mwh"]
    sums = offers.groupby([*keys, "sign"])[["cost", "energy"]].sum()
    return rounded(sums["cost"] / sums["energy"], 3).rename("base_price").reset_index()


def write(lines: pd.DataFrame, job: Job) -> None:
    lines["start"] = lines["start"].dt.tz_convert(ROME)
    if job.wants_lines:
        lines["minutes"] = np.int32(60 if job.mixed else 15)
        lines["scheme"] = pd.Categorical.from_codes(
            np.zeros(len(lines), np.int8), ["mixed" if job.mixed else "single"]
        )
        lines.reindex(columns=LINES).to_parquet(job.out, index=False)
        return
    periods = lines.groupby(["brp", "start"], observed=True)[FEES].sum().astype(float).reset_index()
    periods["month"] = periods["start"].dt.tz_localize(None).dt.to_period("M")
    periods.groupby(["brp", "month"], observed=True)[FEES].sum().to_csv(job.out, float_format="%.2f")
