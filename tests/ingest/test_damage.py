"""Damaged and oversized files end in a message, never in a traceback."""

import gzip
import json
import os
import random
import zipfile
from contextlib import suppress

import polars as pl
import pytest

from ingest.test_own_tables import ITALIAN, PLAIN
from publishers.test_entsoe import document, series
from publishers.test_terna import STATEMENT, SUMMARY
from support.reading import refusal, rows, statement
from vigente.diagnostics import VigenteError

ROUNDS = int(os.environ.get("VIGENTE_FUZZ_ROUNDS", "60"))
SPLINTERS = [*(bytes([byte]) for byte in b'\0\xff\r\n",;.-:<{ 09e'), b"", b"99999999999", "²٣".encode()]
MAPPING = """files: m.csv
table: positions
columns: {unit: U, metered_mwh: {from: H1, to: H2, unit: kW}}
time: {date: D, minutes: 15, timezone: UTC}
"""
WIDE = "U;D;H1;H2\nA;26/10/2025;1,5;2\n"
SAMPLES = {
    "positions.csv": PLAIN,
    "positions_it.csv": ITALIAN,
    "pun.csv": "start,price_eur_mwh\n2025-10-26 02:00,1\n2025-10-26 02:00,2\n",
    "units.csv": "unit,brp,zone,kind,qualified,from\nA,B,SUD,production,no,2025-01-01\n",
    "system_months.csv": "month,fees_eur\n2025-01,3\n",
    "terna.csv": SUMMARY.format(title="Quarto Orario"),
    "statement.csv": STATEMENT.format("-"),
    "terna.json": json.dumps(
        [
            {
                "reference_date": "2025-04-03",
                "data_type": "Orario",
                "macrozone": "SUD",
                "zonal_aggregate_sign": "+",
            }
        ]
    ),
    "gme.csv": "flowdate,hour,period,market,from,to,transit\n20251230,1,1,MGP,CALA,SUD,-12.5\n",
    "gme.xml": "<NewDataSet><P><Data>20210830</Data><Mercato>MGP</Mercato>"
    "<Ora>1</Ora><PUN>1,5</PUN></P></NewDataSet>",
    "entsoe.xml": document(series({1: 5, 3: 6})),
    "m.csv": WIDE,
    "m.yaml": MAPPING,
}


def damaged(content, seed):
    chance = random.Random(seed)
    for _ in range(ROUNDS):
        copy = bytearray(content)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(copy) + 1)
            copy[at : at + chance.choice([0, 1, 1, 3, 30])] = chance.choice(SPLINTERS)
        yield bytes(copy)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.thorough(keep=5)
def test_damaged_text(save, name):
    maps, wide = [save("m.yaml", MAPPING)] if name.startswith("m.") else [], save("m.csv", WIDE)
    for content in damaged(SAMPLES[name].encode(), name):
        path = save(name, content)
        with suppress(VigenteError):
            rows(wide if name == "m.yaml" else path, maps=maps)
        if name in ("statement.csv", "positions.csv"):
            with suppress(VigenteError):
                statement(path)


def test_damaged_binaries(save, workbook, tmp_path):
    pl.read_csv(PLAIN.encode()).write_parquet(tmp_path / "p")
    book = workbook("w", one=[line.split(",") for line in PLAIN.splitlines()])
    for whole in (book.read_bytes(), (tmp_path / "p").read_bytes(), gzip.compress(PLAIN.encode(), mtime=0)):
        for content in damaged(whole, 1):
            with suppress(VigenteError):
                rows(save("positions.bin", content))


def test_entities_in_a_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    assert "entities" in refusal(tmp_path).message
