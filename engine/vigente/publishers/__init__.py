"""The file layouts of Terna, GME and ENTSO-E.

To add one, write a module that defines a `Layout` (see `ingest.layouts.external`), and list it in `catalogue`.
"""
