"""The analyst's own script: pandas, in floats."""

import numpy as np
import pandas as pd
from frames import joined, rounded, write
from job import Job, asked


def single_scheme(lines: pd.DataFrame) -> None:
    imbalance, zonal = lines["imbalance_mwh"], lines["zonal_price_eur_mwh"]
    lines["single_price_eur_mwh"] = lines["imbalance_price_eur_mwh"]
    lines["imbalance_fee_eur"] = rounded(imbalance * lines["single_price_eur_mwh"], 2)
    lines["macrozonal_fee_eur"] = rounded(imbalance * (zonal - lines["macrozonal_price_eur_mwh"]), 2)


def mixed_scheme(lines: pd.DataFrame, standard_band: float = 0.15) -> None:
    imbalance, zonal, base = lines["imbalance_mwh"], lines["zonal_price_eur_mwh"], lines["base_price"]
    positive, negative = lines["sign"] == "positive", lines["sign"] == "negative"
    single = np.where(positive, np.fmin(zonal, base), np.fmax(zonal, base))
    with_the_sign = (positive & (imbalance > 0)) | (negative & (imbalance < 0))
    lines["band_mwh"] = band = standard_band * lines["programme_mwh"].abs()
    lines["in_band_mwh"] = in_band = np.minimum(np.maximum(imbalance, -band), band)
    lines["excess_mwh"] = excess = imbalance - in_band
    lines["single_price_eur_mwh"] = single
    lines["excess_price_eur_mwh"] = excess_price = np.where(with_the_sign, single, zonal)
    lines["imbalance_fee_eur"] = rounded(in_band * single + excess * excess_price, 2)
    lines["macrozonal_fee_eur"] = 0.0


def prepared(job: Job) -> pd.DataFrame:
    """The lines, with what is the same under every scheme."""
    lines = joined(job)
    lines["imbalance_mwh"] = lines["metered_mwh"] - lines["programme_mwh"]
    arbitrage = rounded(lines["imbalance_mwh"] * (lines["pun"] - lines["zonal_price_eur_mwh"]), 2)
    lines["non_arbitrage_fee_eur"] = arbitrage.where(lines["kind"] == "consumption", 0.0)
    return lines


def total(lines: pd.DataFrame) -> pd.Series:
    return lines.eval("imbalance_fee_eur + non_arbitrage_fee_eur + macrozonal_fee_eur")


if __name__ == "__main__":
    job = asked()
    lines = prepared(job)
    (mixed_scheme if job.mixed else single_scheme)(lines)
    lines["total_eur"] = total(lines)
    write(lines, job)
