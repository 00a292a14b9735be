"""The file layouts of Terna, GME and ENTSO-E.

To add one, define a `Layout` (see `ingest.layouts.external`) in a new module, and list it in `catalogue`.
"""
