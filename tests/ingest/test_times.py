import pytest

from support.reading import column, notices, refusal, rows

QUARTERS = ["02:00", "02:15", "02:30", "02:45"]


def pun(*labels, minutes=60, separator=";"):
    lines = [("start", "minutes", "price_eur_mwh"), *((label, str(minutes), "1") for label in labels)]
    return "\n".join(map(separator.join, lines))


def autumn(*times):
    return [f"26/10/2025 {time}" for time in times]


def clock(path, **options):
    return [start[11:] for start in column("start", path, **options)]


@pytest.mark.parametrize(
    "label",
    [
        "03/04/2025 14:15",
        "3.4.25 14.15",
        "2025/04/03 14:15:00",
        "2025-04-03T12:15:00.000Z",
        "2025-04-03 13:15 +0100",
        "3-apr-2025 2:15 PM",
        "45750.59375",
    ],
)
def test_ways_to_write_a_time(save, label):
    assert column("start", save("pun.csv", pun(label))) == ["2025-04-03T14:15+02:00"]


def test_a_repeated_label_in_time_order(save):
    hours = save("pun.csv", pun(*autumn("01:00", "02:00", "02:00", "03:00")))
    assert clock(hours) == ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    quarters = save("pun.csv", pun(*autumn(*QUARTERS * 2), minutes=15))
    assert clock(quarters) == [time + offset for offset in ("+02:00", "+01:00") for time in QUARTERS]


def test_each_key_and_year_has_its_own_repeated_hour(save):
    lines = [
        f"{zone},{day} 02:00,60,1"
        for day in ["2025-10-26"] * 2 + ["2024-10-27"] * 2
        for zone in ("SUD", "NORD")
    ]
    path = save("day_ahead.csv", "\n".join(["zone,start,minutes,price_eur_mwh", *lines]))
    assert clock(path) == (["02:00+02:00"] * 2 + ["02:00+01:00"] * 2) * 2


@pytest.mark.parametrize(
    "times",
    [sorted(QUARTERS * 2), ["03:00", "02:00", "02:00", "01:00"], ["01:00", "02:00", "03:00"], ["02:00"] * 3],
    ids=["sorted by label", "newest first", "only once", "three times"],
)
def test_a_repeated_label_in_no_clear_order(save, times):
    fault = refusal(save("pun.csv", pun(*autumn(*times))))
    assert fault.code == "ambiguous-time"
    assert "2025-10-26 02:00 came twice" in fault.message


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("30/03/2025 02:30", "clocks skipped"),
        ("04/13/2025 00:00", "month comes first"),
        ("04/03/2025 1:00 AM", "month may come first"),
        ("31/04/2025", "not a date"),
        ("2025-04-03 00:00:30", "whole minute"),
        ("9999-12-31 23:00", "after 2199"),
        ("", "needs its time"),
    ],
)
def test_times_that_are_refused(save, label, cause):
    assert cause in refusal(save("pun.csv", pun(label))).message


def test_day_first_is_said_unless_the_file_shows_it(save):
    assert notices(save("pun.csv", pun("03/04/2025", separator=","))) == ["day-first"]
    assert notices(save("pun.csv", pun("03/04/2025", "13/04/2025", separator=","))) == []
    assert notices(save("pun.csv", pun("03/04/2025"))) == []


def test_spacing_is_found_for_each_key_and_day(save):
    text = """zone,start,price_eur_mwh
        SUD,2025-10-01 00:15,1
        SUD,2025-09-30 22:00,1
        NORD,2025-10-01 00:00,1
        SUD,2025-10-01 00:00,1
        NORD,2025-10-01 01:00,1
        SUD,2025-09-30 23:00,1"""
    assert [row["minutes"] for row in rows(save("day_ahead.csv", text))] == [15, 60, 60, 15, 60, 60]


@pytest.mark.parametrize("times", [["00:00"], ["00:00", "00:45"]])
def test_spacing_that_shows_nothing(save, times):
    text = "\n".join(["start,price_eur_mwh", *(f"2025-04-03 {time},1" for time in times)])
    assert refusal(save("pun.csv", text)).code == "missing-column"
