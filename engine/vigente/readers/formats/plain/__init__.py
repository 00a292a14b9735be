"""The quick way through plain CSV: figures and labels straight from the bytes, with no text for each cell.

It only ever declines. A block that is anything but plain goes the general way, which reads it or says why
it cannot. This is code of our own because it is twice as quick as Arrow's or Polars' typed readers, which
also accept or round figures that we must refuse.
"""
