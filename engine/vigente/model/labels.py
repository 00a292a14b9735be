"""Looks up Categorical labels by their codes, which is many times quicker than by their text."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

ABSENT = -1


def places_among(labels: pl.Series, known: pl.Series) -> NDArray[np.int32]:
    """Each label's place in `known`, or ABSENT. Null is a label like any other."""
    wanted, codes = _codes(labels), _codes(known)
    places = np.full(int(codes.max(initial=0)) + 2, ABSENT, np.int32)
    places[codes] = np.arange(len(codes))
    return places.take(wanted, mode="clip")


def _codes(labels: pl.Series) -> NDArray[np.uint32]:
    codes = labels.to_physical() + 1
    return (codes.fill_null(0) if codes.has_nulls() else codes).to_numpy()
