import re
from decimal import Decimal
from pathlib import Path

import pytest

from support.reading import ROME, TABLES, column, one, read, refusal, rows, statement

METERS = "files: meters*.csv\ntable: positions\n"
COLUMNS = "columns: {unit: {constant: A}, metered_mwh: E}\n"
LOAD = """
files: "*.xlsx"
table: positions
columns:
  unit: {column: Bidding Zone, values: {South: SUD}}
  programme_mwh: {column: "Forecast Total Load [MW]", unit: MW, sign: reversed}
  metered_mwh: {column: "Total Load [MW]", unit: MW, sign: reversed}
time:
  start: Date
"""


@pytest.fixture
def mapped(save):
    return lambda mapping, text: {
        "data": save("meters_1.csv", text),
        "maps": [save("m.yaml", METERS + mapping)],
    }


def test_units_signs_filters_and_numbered_hours(mapped):
    mapping = """
format: 1
only: {Tipo: consuntivo}
columns:
  unit: POD
  metered_mwh: {column: Energia, unit: kWh, sign: reversed}
  programme_mwh: {constant: 1.250}
time: {date: Giorno, number: Ora, counts_from: 0, minutes: 60}
"""
    (row,) = rows(
        **mapped(mapping, "POD;Giorno;Ora;Energia;Tipo\nA;30/03/2025;2;1.000,5;Consuntivo\nA;?;?;?;Stima")
    )
    assert (row["start"], row["metered"], row["programme"]) == (
        "2025-03-30T03:00+02:00",
        Decimal("-1.0005"),
        Decimal("1.25"),
    )


@pytest.mark.parametrize("empty", ["", '""'])
@pytest.mark.parametrize("ending", ["", "\n\n"])
def test_an_empty_cell_is_named_by_empty_quotes(mapped, empty, ending):
    mapping = """
only: {Stato: ["", ok]}
columns: {unit: {column: POD, values: {"": B}}, metered_mwh: E}
time: {start: T, minutes: 60}
"""
    text = f"T,POD,E,Stato\n2025-04-03,A,1,{empty}\n2025-04-04,{empty},2,ok\n2025-04-05,A,3,no{ending}"
    assert [(row["unit"], row["metered"]) for row in rows(**mapped(mapping, text))] == [("A", 1), ("B", 2)]


def test_a_conversion_keeps_every_digit(mapped):
    mapping = (
        COLUMNS.replace("E}", "{column: E, unit: MW, sign: reversed}}") + "time: {start: T, minutes: 15}"
    )
    text = "T,E\n2025-04-03,999999999999.9999999\n2025-04-04,-0.000000004\n2025-04-05,"
    assert column("metered", **mapped(mapping, text)) == [
        Decimal("-249999999999.999999975"),
        Decimal("1e-9"),
        None,
    ]


def test_a_mapping_can_settle_only_what_is_ambiguous(mapped):
    text = "unit;start;minutes;metered_mwh\nA;04/03/2025 00:00;60;1.000"
    (row,) = rows(**mapped("decimal: comma\ntime: {date_format: mm/dd/yyyy, timezone: UTC}", text))
    assert (row["start"], row["metered"]) == ("2025-04-03T02:00+02:00", 1000)


def test_a_wide_table(mapped):
    mapping = (
        "columns: {unit: POD, metered_mwh: {from: H1, to: H25, unit: kW}}\ntime: {date: Data, minutes: 60}"
    )
    numbers = [str(hour) for hour in range(1, 26)]
    lines = [
        ["POD", "Data", *(f"H{hour}" for hour in numbers)],
        ["A", "25/10/2025", *numbers[:24], ""],
        ["A", "26/10/2025", *numbers],
    ]
    found = rows(**mapped(mapping, "\n".join(map(";".join, lines))))
    assert len(found) == 49
    assert one(found, start="2025-10-26T02:00+01:00")["metered"] == Decimal("0.004")


@pytest.mark.parametrize(
    ("day", "ends", "starts"),
    [
        ("2025-04-03", ["23:00", "24:00"], ["22:00+02:00", "23:00+02:00"]),
        ("2025-03-30", ["02:00", "04:00"], ["01:00+01:00", "03:00+02:00"]),
        ("2025-03-30", ["03:00", "04:00"], ["01:00+01:00", "03:00+02:00"]),
        (
            "2025-10-26",
            ["02:00", "03:00", "03:00", "04:00"],
            ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"],
        ),
        (
            "2025-10-26",
            ["02:00", "02:00", "03:00", "04:00"],
            ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"],
        ),
    ],
)
def test_end_labels(mapped, day, ends, starts):
    text = "\n".join(["D,T,E", *(f"{day},{end},1" for end in ends)])
    assert column("start", **mapped(COLUMNS + "time: {date: D, end_time: T}", text)) == [
        f"{day}T{start}" for start in starts
    ]


@pytest.mark.parametrize(("order", "offsets"), [("summer_first", "2211"), ("winter_first", "1122")])
def test_the_user_chooses_the_order_of_a_repeated_hour(mapped, order, offsets):
    text = "\n".join(["T,E", *(f"2025-10-26 02:{minute},1" for minute in ("30", "00", "30", "00"))])
    starts = column("start", **mapped(COLUMNS + f"time: {{start: T, repeated_hour: {order}}}", text))
    assert "".join(start[-4] for start in starts) == offsets


@pytest.mark.parametrize(
    ("mapping", "code"),
    [
        ("colums: {}", "unknown-key"),
        ("format: 2", "newer-format"),
        ("columns: {metered: E}", "unknown-column"),
        ("columns: {metered_mwh: {column: E, constant: 1}}", "bad-mapping"),
        (COLUMNS + "time: {start: Time}", "missing-column"),
        (COLUMNS + "time: {start: T, end: T}", "bad-mapping"),
        (COLUMNS + "time: {date: T}", "bad-mapping"),
        (COLUMNS + "time: {date: T, number: E}", "bad-mapping"),
        (COLUMNS + "time: {start: T, minutes: 0}", "bad-mapping"),
        (COLUMNS + "time: {start: T, timezone: Rome}", "bad-mapping"),
        (COLUMNS + "time: {start: T}\nonly: {E: 2}", "bad-mapping"),
        ("columns: {unit: {constant: A}}\ntime: {start: T, minutes: 60}", "missing-column"),
        (COLUMNS.replace("E}", "{column: E, unit: EUR}}") + "time: {start: T}", "wrong-unit"),
        (COLUMNS.replace("E}", "{column: E, unit: MW}}") + "time: {start: T, minutes: 10}", "limit-exceeded"),
    ],
)
def test_faulty_mappings(mapped, mapping, code):
    assert refusal(**mapped(mapping, "T,E\n2025-04-03,1")).code == code


def test_a_mapping_that_fits_no_file_is_reported(save):
    assert [fault.code for fault in read([], TABLES, ROME, [save("m.yaml", METERS)]).skipped] == [
        "unused-mapping"
    ]


def test_a_mapped_statement(save):
    mapping = """
files: s.csv
table: statement
columns: {unit: UP, total_eur: {column: Importo, sign: reversed}}
time: {start: T, minutes: 60}
"""
    lines = statement(
        save("s.csv", "UP;T;Importo;Altro €\nA;1970-01-01T01:00Z;2,5;3"), [save("m.yaml", mapping)]
    ).lines
    assert lines.rows() == [(2, 60, 60, "A", Decimal("-2.5"), 3)]
    assert lines.columns[-2:] == ["total_eur", "altro_eur"]


@pytest.mark.thorough
def test_the_real_download_center_exports(reference, save):
    folder, maps = reference / "data/terna", [save("m.yaml", LOAD)]
    newest = rows(folder / "Export-DownloadCenterFile-20250807-115243.xlsx", maps=maps)[0]
    assert (newest["start"], newest["metered"]) == ("2025-08-06T23:45+02:00", Decimal("-7572.25"))
    assert refusal(folder / "Load_South_2023.xlsx", maps=maps).code == "ambiguous-time"
    save("m.yaml", LOAD + "  repeated_hour: summer_first")
    year = rows(folder / "Load_South_2023.xlsx", maps=maps)
    assert len({row["start"] for row in year}) == len(year) == 365 * 96
    assert (year[0]["unit"], year[0]["metered"]) == ("SUD", Decimal("-398.5115"))


def test_the_manuals_mappings_are_valid(save):
    manual = (Path(__file__).parents[2] / "docs/mappings.md").read_text("utf-8")
    for example in re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL):
        read([], TABLES, ROME, [save("m.yaml", example)])
