"""Ranges, XML, rounding, headers and clock columns in mappings."""

from decimal import Decimal

import pytest

from support.reading import column, reason, refusal, rows

POSITIONS = "files: m.*\ntable: positions\n"
COLUMNS = "columns: {unit: {constant: A}, metered_mwh: E}\n"
HOURS = [f"{hour:02}:00-{(hour + 1) % 24:02}:00" for hour in range(24)]
WIDE = (
    'columns: {unit: U, metered_mwh: {from: "00:00-01:00", to: "23:00-00:00"}}\ntime: {date: D, minutes: 60}'
)


@pytest.fixture
def mapped(save):
    return lambda mapping, text: {"data": save("m.csv", text), "maps": [save("m.yaml", POSITIONS + mapping)]}


def periods(**given):
    return sorted((row["start"], row["minutes"], row["metered"]) for row in rows(**given))


@pytest.mark.parametrize("dash", [" -> ", "-", " - ", "–", " to "])
def test_a_range_gives_the_start_and_the_length(mapped, dash):
    text = f"D;T;E\n03/04/2025;00:00{dash}00:15;1\n03/04/2025;20:00{dash}00:00;2"
    assert periods(**mapped(COLUMNS + "time: {date: D, start_time: T}", text)) == [
        ("2025-04-03T00:00+02:00", 15, 1),
        ("2025-04-03T20:00+02:00", 240, 2),
    ]


@pytest.mark.parametrize("between", [" ", "T"])
def test_a_negative_offset_is_not_a_range(mapped, between):
    text = f"T,E\n2025-04-03{between}04:00-05:00,1\n2025-04-03{between}09:00-05:00,2"
    starts = column("start", **mapped(COLUMNS + "time: {start: T, minutes: 60}", text))
    assert starts == ["2025-04-03T11:00+02:00", "2025-04-03T16:00+02:00"]


def test_ranges_through_both_clock_changes(mapped):
    text = """T;E
30.03.2025 01:00 - 30.03.2025 02:00;1
30.03.2025 02:00 - 30.03.2025 03:00;
27.10.2024 02:00 - 27.10.2024 03:00;2
27.10.2024 02:00 - 27.10.2024 03:00;3
26/10/2025 02:45:00 (CET) - 26/10/2025 03:00:00;5
26/10/2025 02:45:00 (CEST) - 26/10/2025 02:00:00 (CET);4
"""
    mapping = COLUMNS + "time: {start: T}"
    assert periods(**mapped(mapping, text)) == [
        ("2024-10-27T02:00+01:00", 60, 3),
        ("2024-10-27T02:00+02:00", 60, 2),
        ("2025-03-30T01:00+01:00", 60, 1),
        ("2025-10-26T02:45+01:00", 15, 5),
        ("2025-10-26T02:45+02:00", 15, 4),
    ]
    assert "skipped" in refusal(**mapped(mapping, text.replace(";\n", ";9\n"))).message


@pytest.mark.parametrize(
    ("time", "cell", "words"),
    [
        ("start: T, minutes: 60", "2025-04-03 00:00 - 00:15", "not 60 minutes"),
        ("end: T", "2025-04-03 00:00-00:15", "a range, not an end"),
        ("start: T", "2025-04-03 00:00 (CET) - 00:15", "not on CET"),
        ("start: T", "2025-04-03 00:00 - 2025-04-02 00:15", "not a range"),
        ("start: T", "2025-04-03 00:00 - 2025-05-03 00:00", "length of a period"),
    ],
)
def test_a_range_that_contradicts_the_mapping(mapped, time, cell, words):
    assert words in refusal(**mapped(COLUMNS + f"time: {{{time}}}", f"T,E\n{cell},1")).message


@pytest.mark.parametrize(
    ("cell", "options", "expected"),
    [
        ("-0.004166666666666667", "round: 6", "-0.004167"),
        ("95,620003", "round: 2", "95.62"),
        ("-2,5", "round: 0", "-3"),
        ("1234.46", "round: 1, unit: kWh, sign: reversed", "-1.2345"),
    ],
)
def test_rounding_as_read(mapped, cell, options, expected):
    mapping = COLUMNS.replace("E}", f"{{column: E, {options}}}}}") + "time: {start: T, minutes: 60}"
    text = f"T;E\n2025-04-03;{cell}\n2025-04-04;"
    assert column("metered", **mapped(mapping, text)) == [Decimal(expected), None]


@pytest.mark.parametrize("ignore", ["[programme_mwh, Programme kWh]", '"*"'])
def test_columns_are_left_out(mapped, ignore):
    mapping = COLUMNS + "time: {start: T, minutes: 60}\n"
    text = "T,E,programme_mwh,programme_kwh\n2025-04-03,1,2,2000"
    assert column("programme", **mapped(mapping, text)) == [2]
    assert column("programme", **mapped(f"{mapping}ignore: {ignore}", text)) == [None]


def test_xml_records_inherit_from_their_ancestors(mapped):
    text = """<x:all xmlns:x="urn:x"><meter id="A"><D>2025-04-03</D>
    <v n="1"><E>1.5</E></v><v n="2"><E>2.5</E></v></meter>
    <meter id="B"><D>2025-04-04</D><v n="1" E="3.5"/></meter></x:all>"""
    mapping = """columns: {unit: id, metered_mwh: E, programme_mwh: {column: P, optional: true}}
time: {date: D, number: n, minutes: 60}
"""
    assert "XML" in reason(mapped(mapping, text)["data"])
    read = rows(**mapped(mapping + "records: v", text))
    assert [(row["unit"], row["start"][8:13], str(row["metered"]), row["programme"]) for row in read] == [
        ("A", "03T00", "1.5", None),
        ("A", "03T01", "2.5", None),
        ("B", "04T00", "3.5", None),
    ]


def test_headers_choose_the_file(save):
    mapping = "headers: [T, Meter Id]\ntable: positions\n" + COLUMNS + "time: {start: T, minutes: 60}"
    files = [save("a.csv", "Title\nmeter_id,t,e\n1,2025-04-03,7"), save("b.csv", "T,E\n2025-04-03,8")]
    assert column("metered", files, maps=[save("m.yaml", mapping)]) == [7]
    for text in ("table: positions", mapping + "\nencoding: cp1250"):
        assert refusal(files, maps=[save("m.yaml", text)]).code == "missing-key"


def curve(*days, headers=HOURS):
    lines = [["U", "D", *headers], *([unit, day, *map(str, cells)] for unit, day, cells in days)]
    return "\n".join(map(";".join, lines))


@pytest.mark.parametrize(
    "cells",
    [[1, 2, 0, *range(3, 24)], [1, 2, "", *range(3, 24)], [*range(1, 24), ""]],
    ids=["zero", "empty", "straight through"],
)
def test_clock_columns_on_the_short_day(mapped, cells):
    read = periods(**mapped(WIDE, curve(("A", "30/03/2025", cells))))
    assert [value for *_, value in read] == list(range(1, 24))
    assert read[2][0] == "2025-03-30T03:00+02:00"


@pytest.mark.parametrize("step", [1, -1])
def test_clock_columns_on_the_long_day(mapped, step):
    halves = [[1, 2, 3, *[0] * 21], [0, 0, *range(4, 26)]][::step]
    read = rows(**mapped(WIDE, curve(*((unit, "26/10/2025", half) for half in halves for unit in "AB"))))
    starts = [f"0{hour}:00+02:00" for hour in range(3)] + [f"{hour:02}:00+01:00" for hour in range(2, 24)]
    assert len(read) == 50
    for unit in "AB":
        values = {row["start"][11:]: row["metered"] for row in read if row["unit"] == unit}
        assert values == dict(zip(starts, range(1, 26), strict=True))


def test_one_row_for_the_long_day_leaves_a_gap(mapped):
    given = mapped(WIDE, curve(("A", "26/10/2025", range(24))))
    starts = column("start", **given)
    assert starts[2:4] == ["2025-10-26T02:00+02:00", "2025-10-26T03:00+01:00"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (curve(("A", "30/03/2025", range(24))), "clocks skipped"),
        (curve(*[("A", "26/10/2025", range(24))] * 2), "overlap"),
        (curve(("A", "03/04/2025", range(22)), headers=HOURS[:5] + HOURS[7:]), "period 6"),
        (curve(("A", "03/04/2025", range(24)), headers=[HOURS[0], *HOURS[22:0:-1], HOURS[23]]), "period 2"),
    ],
    ids=["figure in the skipped hour", "two full rows", "columns deleted", "columns moved"],
)
def test_clock_columns_that_cannot_be_placed(mapped, text, words):
    assert words in refusal(**mapped(WIDE, text)).message


def test_a_header_of_one_word_and_many_times_shows_the_separator(mapped):
    text = ";".join(["D", *HOURS]) + '\n"03/04/2025";' + '"1,5";' * 24
    given = mapped(WIDE.replace("unit: U", "unit: {constant: A}"), text)
    assert column("metered", **given) == [Decimal("1.5")] * 24
