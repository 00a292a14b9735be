"""The limit: Polars, tuned by hand for these two rules and this data, in 64-bit integers.

It takes for granted that no row is missing, so each row is put straight in its place: there is no sort,
and no join on the large table. Energies are in kWh, and prices in ten-millionths of a euro.
"""

import numpy as np
import polars as pl
from job import FEES, LINES, Job, asked

PRICE = 7
col = pl.col
MACROZONE = pl.when(col("zone") == "NORD").then(pl.lit("NORD")).otherwise(pl.lit("SUD")).alias("macrozone")
SIGN = pl.Enum(["positive", "negative", "zero"])


def whole(name: str, places: int) -> pl.Expr:
    return (col(name).cast(pl.Float64) * 10**places).round().cast(pl.Int64)


def divided(amount: pl.Expr, divisor: pl.Expr | int) -> pl.Expr:
    return amount.sign() * ((amount.abs() + divisor // 2) // divisor)


def energies(job: Job, units: pl.Series, texts: pl.Series, first: int) -> np.ndarray:
    """Programmes and meter readings, as an array of 2 × units × periods."""
    if job.positions.suffix == ".csv":
        kinds = {"unit": pl.Enum(units), "start": pl.Enum(texts)}
        rows, quarter = pl.scan_csv(job.positions, schema_overrides=kinds), col("start").to_physical()
    else:
        rows, quarter = pl.scan_parquet(job.positions), (col("start").dt.epoch("us") - first) // 900_000_000
    cell = col("unit").cast(pl.Enum(units)).to_physical().cast(pl.Int64) * len(texts) + quarter
    dense = np.empty((2, len(units) * len(texts)), np.int32)
    for batch in rows.select(cell, whole("programme_mwh", 3), whole("metered_mwh", 3)).collect_batches():
        cells, programme, metered = (column.to_numpy() for column in batch)
        dense[0, cells], dense[1, cells] = programme, metered
    dense = dense.reshape(2, len(units), -1)
    return sum(dense[..., quarter::4] for quarter in range(4)) if job.mixed else dense


def zone_prices(job: Job, texts: pl.Series, starts: pl.Series) -> pl.DataFrame:
    quarters = 4 if job.mixed else 1

    def table(name: str) -> pl.LazyFrame:
        rows = pl.scan_csv(job.market / f"{name}.csv", schema_overrides={"start": pl.Enum(texts)})
        return rows.with_columns(period=col("start").to_physical() // quarters)

    mean = whole("price_eur_mwh", PRICE).sum() // quarters
    prices = table("day_ahead").group_by("zone", "period").agg(zonal=mean).with_columns(MACROZONE)
    prices = prices.join(table("pun").group_by("period").agg(pun=mean), on="period")
    system = balancing(table("balancing")) if job.mixed else published(table("published"))
    prices = prices.join(system, on=["macrozone", "period"], how="left").sort("zone", "period").collect()
    if job.mixed:
        low, high = pl.min_horizontal("zonal", "base"), pl.max_horizontal("zonal", "base")
        prices = prices.with_columns(single=pl.when(col("side") > 0).then(low).otherwise(high))
    start, side = starts.gather(prices["period"] * quarters), col("side").fill_null(0)
    sign = side.replace_strict([1, -1, 0], SIGN.categories, return_dtype=SIGN)
    return prices.with_columns(side, start=start, month=start.dt.year() * 100 + start.dt.month(), sign=sign)


def published(rows: pl.LazyFrame) -> pl.LazyFrame:
    return rows.select(
        "macrozone",
        "period",
        side=col("sign").replace_strict(SIGN.categories, [1, -1, 0]),
        single=whole("imbalance_price_eur_mwh", PRICE),
        macrozonal=whole("macrozonal_price_eur_mwh", PRICE),
    )


def balancing(offers: pl.LazyFrame) -> pl.LazyFrame:
    way, keys = pl.when(col("direction") == "down").then(1).otherwise(-1), ["macrozone", "period"]
    offers = offers.with_columns(MACROZONE, energy=whole("energy_mwh", 3), price=whole("price_eur_mwh", 3))
    offers = offers.with_columns(side=(way * col("energy")).sum().over(keys).sign())
    counts = (way == col("side")) & (col("phase") == "real_time") & (col("service") == "manual")
    offers = offers.with_columns(col("energy") * counts).with_columns(cost=col("energy") * col("price"))
    sums = offers.group_by(*keys, "side").agg(col("cost", "energy").sum())
    return sums.select(*keys, "side", base=divided(col("cost"), col("energy")) * 10 ** (PRICE - 3))


def fees(lines: pl.LazyFrame, mixed: bool, consumes: bool) -> pl.LazyFrame:
    imbalance, cent, nothing = col("imbalance"), 10 ** (PRICE + 1), pl.lit(0, pl.Int64)
    lines = lines.with_columns(imbalance=(col("metered") - col("programme")).cast(pl.Int64))
    if mixed:
        lines = (
            lines.with_columns(
                band=col("programme").abs().cast(pl.Int64) * 15,
                excess_price=pl.when(imbalance * col("side") > 0).then("single").otherwise("zonal"),
            )
            .with_columns(in_band=(imbalance * 100).clip(-col("band"), col("band")))
            .with_columns(excess=imbalance * 100 - col("in_band"))
        )
        fee = divided(col("in_band") * col("single") + col("excess") * col("excess_price"), cent * 100)
    else:
        fee = divided(imbalance * col("single"), cent)
    return lines.with_columns(
        imbalance_fee_eur=fee,
        non_arbitrage_fee_eur=divided(imbalance * (col("pun") - col("zonal")), cent) if consumes else nothing,
        macrozonal_fee_eur=nothing
        if mixed
        else divided(imbalance * (col("zonal") - col("macrozonal")), cent),
    ).with_columns(total_eur=col(FEES[0]) + col(FEES[1]) + col(FEES[2]))


def shown(lines: pl.LazyFrame, mixed: bool) -> pl.LazyFrame:
    lines = lines.with_columns(
        col(FEES) / 100,
        minutes=60 if mixed else 15,
        scheme=pl.lit("mixed" if mixed else "single", pl.Enum(["mixed", "single"])),
        imbalance_mwh=col("imbalance") / 1000,
        zonal_price_eur_mwh=col("zonal") / 10**PRICE,
        single_price_eur_mwh=col("single") / 10**PRICE,
    )
    if mixed:
        banded = (col("band", "in_band", "excess") / 100_000).name.suffix("_mwh")
        lines = lines.with_columns(banded, excess_price_eur_mwh=col("excess_price") / 10**PRICE)
    present = lines.collect_schema()
    return lines.select(name if name in present else pl.lit(None, pl.Float64).alias(name) for name in LINES)


def settle(job: Job) -> None:
    units, texts = pl.read_csv(job.market / "units.csv"), pl.read_csv(job.market / "pun.csv")["start"]
    starts = texts.str.to_datetime("%Y-%m-%dT%H:%M:%S%:z", time_zone="Europe/Rome")
    programmes, readings = energies(job, units["unit"], texts, starts.dt.epoch("us")[0])
    zones = zone_prices(job, texts, starts).partition_by("zone", as_dict=True)
    labels = {name: pl.Enum(units[name].unique().sort()) for name in ("unit", "brp", "zone")}
    parts = []
    for unit, programme, metered in zip(units.to_dicts(), programmes, readings, strict=True):
        lines = zones[unit["zone"],].with_columns(programme=programme, metered=metered).lazy()
        lines = fees(lines, job.mixed, unit["kind"] == "consumption")
        parts.append(lines.with_columns(**{name: pl.lit(unit[name], kind) for name, kind in labels.items()}))
    if job.wants_lines:
        shown(pl.concat(parts), job.mixed).sink_parquet(job.out)
    else:
        sums = pl.concat(parts).group_by("brp", "month").agg(col(FEES).sum() / 100).sort("brp", "month")
        sums.sink_csv(job.out, float_precision=2)


if __name__ == "__main__":
    settle(asked())
