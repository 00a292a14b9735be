"""Reading small files together changes no row, place, warning or refusal."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest

from support.reading import ROME, column, default_rulebook, refusal
from vigente.diagnostics import VigenteError
from vigente.ingest import read_ahead
from vigente.ingest.tables import loading
from vigente.ingest.tables.columns import ORIGIN, ROW
from vigente.pipeline import load_inputs

HEADER = "unit,start,minutes,programme_mwh,metered_mwh\n"
UNITS = "unit,brp,zone,kind,qualified\n" + "".join(f"Unità{n},B,NORD,production,no\n" for n in range(8))
NIGHTS = [datetime(2025, 4, 2, 22, tzinfo=UTC), datetime(2025, 10, 25, 22, tzinfo=UTC)]
CLOCKS = ["%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M"]
ODD_CELLS = {
    0: ["Stranger", "", "Unità0"],
    1: ["", "2025-04-03T00:07:00+02:00", "13/13/2025 00:00", "2025-03-30 02:30"],
    2: ["7", "30", "x"],
    3: ["1.250", "1,250", "1.000.000", "1,000.5", "0,5", "0.5", "", "x", "1e2", "0.1234567891", "-1.50"],
}


def invent_style(chance):
    return {
        "marks": chance.choice([",.", ",.", ";,", ";.", "\t.", "\t,"]),
        "encoding": chance.choice(["utf-8", "cp1252", "utf-16"]),
        "clock": chance.choice(CLOCKS),
        "places": chance.choice([0, 1, 2, 3]),
        "minutes": chance.random() < 0.8,
    }


def invent_file(chance, style, unit, night, faults):
    separator, mark = style["marks"]
    table = [HEADER.strip().split(",")]
    for hour in range(6):
        start = (night + timedelta(hours=hour)).astimezone(ROME)
        label = start.isoformat() if "%z" in style["clock"] else start.strftime(style["clock"])
        figures = (Decimal(chance.randint(-3000, 3000)).scaleb(-style["places"]) for _ in range(2))
        table.append([unit, label, "60", *(str(figure).replace(".", mark) for figure in figures)])
    if chance.random() < faults:
        index = chance.choice([0, 1, 2, 3, 3, 3])
        chance.choice(table[1:])[index] = chance.choice(ODD_CELLS[index])
    table = table if style["minutes"] else [row[:2] + row[3:] for row in table]
    if chance.random() < 0.3:
        table.insert(chance.choice([0, 3, 7]), chance.choice([[], table[0], ["Source: our meters"]]))
    quoted = ([f'"{cell}"' if separator in cell else cell for cell in row] for row in table)
    return "\n".join(map(separator.join, quoted)).encode(style["encoding"])


def outcome(folder):
    try:
        inputs = load_inputs([folder], default_rulebook(), {"allow_gaps": True})
    except VigenteError as fault:
        return fault.diagnostics
    table = inputs.data.tables["positions"]
    return table.rows().rows(), table.scales, table.extent, table.lengths, table.notices, inputs.data.notices


@pytest.mark.parametrize("first", [0, pytest.param(100, marks=pytest.mark.thorough)])
def test_each_file_alone_gives_the_same(tmp_path, monkeypatch, first):
    refused = []
    for seed in range(first, 3 * first + 30):
        chance, folder = random.Random(seed), tmp_path / str(seed)
        folder.mkdir()
        (folder / "units.csv").write_text(UNITS, "utf-8")
        styles, night = [invent_style(chance) for _ in range(2)], chance.choice(NIGHTS)
        faults = chance.choice([0, 0.2, 0.5])
        for n in range(5):
            content = invent_file(chance, chance.choice(styles), f"Unità{n}", night, faults)
            (folder / f"positions_{n}.csv").write_bytes(content)
        with monkeypatch.context() as patch:
            patch.setattr(read_ahead, "ROWS_AHEAD", chance.choice([15, 1000]))
            together = outcome(folder)
            patch.setattr(read_ahead, "SMALL_BYTES", 0)
            patch.setattr(loading, "GATHERED_ROWS", 0)
            assert together == outcome(folder), seed
        refused.append(not isinstance(together[0], list))
    assert 0.2 < sum(refused) / len(refused) < 0.8


def test_alike_files_are_parsed_once_and_keep_their_lines(save, tmp_path, monkeypatch):
    save("units.csv", UNITS)
    for n in range(3):
        save(f"positions_{n}.csv", HEADER + "\n" * n + f"Unità{n},2025-04-03T00:00:00+02:00,60,{n}.5,1\n")
    heights, read_values = [], read_ahead.read_values
    monkeypatch.setattr(
        read_ahead, "read_values", lambda *given: heights.append(given[-1].height) or read_values(*given)
    )
    table = load_inputs([tmp_path], default_rulebook(), {"allow_gaps": True}).data.tables["positions"]
    assert table.rows().select(ORIGIN, ROW, pl.col("programme")).rows() == [(0, 2, 5), (1, 3, 15), (2, 4, 25)]
    assert heights == [3]


def test_one_file_does_not_prove_the_decimal_mark_of_another(save, tmp_path):
    save("pun_1.csv", "start;minutes;price_eur_mwh\n2025-04-03T00:00:00+02:00;60;0.125\n")
    save("pun_2.csv", "start;minutes;price_eur_mwh\n2025-04-03T01:00:00+02:00;60;1,250\n")
    assert column("price", tmp_path) == [0.125, 1.25]
    path = save("pun_3.csv", "start;minutes;price_eur_mwh\n2025-04-03T02:00:00+02:00;60;1.250\n")
    fault = refusal(tmp_path)
    assert (fault.code, str(fault.places[0])) == ("ambiguous-number", f"{path}:2")


def test_a_refusal_quotes_a_figure_with_its_own_decimals(save, tmp_path):
    for n, energy in enumerate(["1.125", "-1.5"]):
        header = "zone,start,minutes,direction,energy_mwh,price_eur_mwh\n"
        save(f"balancing_{n}.csv", f"{header}NORD,2025-04-03T00:00:00+02:00,60,up,{energy},1\n")
    assert "is '-1.5'," in refusal(tmp_path).message
