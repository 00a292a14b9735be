"""Tables to read into, and short ways to look at what was read."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pytest

from vigente.diagnostics import VigenteError
from vigente.ingest.discovery import discover_tables
from vigente.ingest.layouts.external import ReadContext
from vigente.ingest.statement import read_statement
from vigente.loader.scalars import read_measure, read_measures
from vigente.model.tables import Column, InputTable
from vigente.publishers.catalogue import LAYOUTS
from vigente.settlement.options import rulebook_of

ROME = ZoneInfo("Europe/Rome")
MEASURES = read_measures({"EUR": "base", "MW": "base", "MWh": "1 MW*h"})
ZONES = ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD", "ROSN", "BRNN", "FOGN", "PRGP", "MFTV")


def number(name, unit, **options):
    return Column(name, "number", read_measure(unit, MEASURES), **options)


def zone(name="zone"):
    return Column(name, choices=ZONES, ignored=("FRAN", "SVIZ"))


PRICE = number("price", "EUR/MWh")
BORDER = (zone("from_zone"), zone("to_zone"))
TABLES = {
    table.name: table
    for table in (
        InputTable(
            "units",
            "register",
            (Column("unit"),),
            (
                Column("brp"),
                zone(),
                Column("kind", choices=("production", "consumption")),
                Column("qualified", "boolean"),
                Column("source", choices=("programmable", "wind", "run_of_river"), optional=True),
                Column("equalisation", "boolean", optional=True),
            ),
        ),
        InputTable(
            "positions",
            "series",
            (Column("unit"),),
            (number("programme", "MWh"), number("metered", "MWh")),
            "period",
        ),
        InputTable(
            "day_ahead", "series", (zone(),), (PRICE, number("purchases", "MW", optional=True)), "period"
        ),
        InputTable("pun", "series", (), (PRICE,), "period"),
        InputTable(
            "balancing",
            "rows",
            (zone(),),
            (
                Column("direction", choices=("up", "down")),
                number("energy", "MWh", negative=False),
                PRICE,
                number("marginal_price", "EUR/MWh", default="price"),
                Column("phase", choices=("real_time", "scheduling"), default="real_time"),
                Column("service", choices=("manual", "secondary"), default="manual"),
            ),
            "period",
        ),
        InputTable("borders", "series", BORDER, (number("limit", "MW"), number("scheduled", "MW")), "period"),
        InputTable("limits", "series", BORDER, (number("limit", "MW"),), "period"),
        InputTable(
            "orders",
            "rows",
            (zone(),),
            (number("energy", "MWh"), Column("submitted", "time", optional=True)),
            "period",
        ),
        InputTable("system_months", "series", (), (number("fees", "EUR"),), "month"),
        InputTable(
            "published",
            "published",
            (Column("macrozone", choices=("NORD", "SUD"), open=True),),
            (
                number("aggregate_imbalance", "MWh"),
                Column("sign", choices=("positive", "negative", "zero")),
                *(number(name, "EUR/MWh") for name in ("base_price", "incentive", "imbalance_price")),
            ),
            "period",
        ),
    )
}


def read(data, tables, timezone, maps=()):
    return discover_tables(data, ReadContext(tables, timezone, MEASURES, LAYOUTS), maps)


@cache
def default_rulebook():
    return rulebook_of({})


def statement(path, maps=()):
    return read_statement(path, default_rulebook(), LAYOUTS, maps)


def label(start):
    return (
        (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(minutes=start))
        .astimezone(ROME)
        .isoformat("T", "minutes")
    )


def rows(data, table=None, maps=(), tables=TABLES):
    """Every row read, in the file's order, with `start` as local text."""
    reading = read(data if isinstance(data, list | dict) else [data], tables, ROME, maps)
    found = []
    for piece in reading.sources:
        if table in (None, piece.table):
            of_piece = [row for batch in piece.batches() for row in batch.to_dicts()]
            found += sorted(of_piece, key=lambda row: row["row"])
    return [row | {"start": label(row["start"])} if "start" in row else row for row in found]


def column(name, *arguments, **options):
    return [row[name] for row in rows(*arguments, **options)]


def one(found, **where):
    (row,) = [row for row in found if where.items() <= row.items()]
    return row


def refusal(*arguments, **options):
    with pytest.raises(VigenteError) as caught:
        rows(*arguments, **options)
    fault = caught.value.diagnostics[0]
    assert fault.places
    assert fault.hint
    return fault


def notices(path, maps=()):
    return [notice.code for piece in read([path], TABLES, ROME, maps).sources for notice in piece.notices]


def reason(path, tables=TABLES):
    """Why the file was passed over."""
    reading = read([path], tables, ROME)
    assert not reading.sources
    return reading.skipped[0].message
