"""Neither the size of a block nor the library that splits it changes a cell or a refusal."""

import random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.reading import column, refusal, rows
from vigente.diagnostics import VigenteError
from vigente.ingest.formats import lines

ODD_FIGURES = ["", "-", "1.", ".5", "-.5", "1.2.3", "1e3", " 1", "1 ", '"1.5"', '"1,5"', "--1", "1-", "n/a"]
ODD_FIGURES += ["+1", "1:5", "\uff11", "1234567890123", "0.1234567891", "999999999999.999", "0.000000001"]
ODD_NAMES = ["", '""', '"A"', '"A,B"', '"A;B"', '"A\nB"', 'A"B', '"A""B"', " A", "A\r", "unit", "X" * 200]


def invented(chance):
    separator, mark = chance.choice([",.", ";,", "\t."])
    table = [["unit", "start", "minutes", "programme_mwh", "metered_mwh"]]
    for index in range(chance.randint(1, 30)):
        figures = (f"{chance.randint(-99999, 99999)}{mark}{chance.randint(0, 99)}" for _ in range(2))
        table.append([chance.choice("AB"), f"2025-04-03T{index % 24:02}:00:00+02:00", "60", *figures])
    for _ in range(chance.choice([0, 1, 1, 2])):
        row = chance.choice(table[1:])
        has_unknown = [[chance.choice(ODD_NAMES), *row[1:]], [*row[:4], chance.choice(ODD_FIGURES)]]
        row[:] = chance.choice(
            [*has_unknown, *has_unknown, [], table[0], row[:4], [*row, ""], [*row, "7"], [""] * 5]
        )
    return chance.choice(["\n", "\r\n"]).join(map(separator.join, table))


def outcome(path):
    try:
        return rows(path)
    except VigenteError as fault:
        return [str(said) for said in fault.diagnostics]


@settings(max_examples=60)
@given(seed=st.integers(0, 10**9), block=st.sampled_from([150, 10_000]))
@pytest.mark.thorough
def test_pythons_csv_module_gives_the_same(tmp_path, seed, block):
    (path := tmp_path / "positions.csv").write_bytes(invented(random.Random(seed)).encode())
    with patch.object(lines, "BLOCK_BYTES", block):
        by_polars = outcome(path)
        with patch.object(lines.CsvRows, "_split_by_line", lambda *_: None):
            assert by_polars == outcome(path)


@pytest.mark.parametrize("rows_above", [0, 9000])
@pytest.mark.parametrize("row", ["2025-04-03,60,7,{}", '2025-04-03,60, "7",{}'])
def test_a_line_may_have_a_million_bytes_and_no_more(save, rows_above, row):
    def table(size):
        long = row.format("x" * (size - len(row.format(""))))
        return "start,minutes,price_eur_mwh,note\n" + "2025-04-03,60,1,\n" * rows_above + long + "\n"

    assert column("price", save("pun.csv", table(1_000_000)))[-1] == 7
    fault = refusal(save("pun.csv", table(1_000_001)))
    assert "over 1 MB" in fault.message
    assert fault.places[0].line == rows_above + 2


def test_a_footer_is_passed_over_wherever_the_blocks_end(save, monkeypatch):
    body = "".join(f"A,2025-04-03T0{hour}:00:00+02:00,60,1.5,2\n" for hour in range(3))
    header = "unit,start,minutes,programme_mwh,metered_mwh\n"
    path = save("positions.csv", f"{header}{body}Total,,,4.5,6\nSource: our meters\n")
    for size in range(10, 140, 8):
        monkeypatch.setattr(lines, "BLOCK_BYTES", size)
        assert [row["row"] for row in rows(path)] == [2, 3, 4]
