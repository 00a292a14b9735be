from datetime import datetime, timedelta

import pytest

DAY = "2025-02-03"


def starts(minutes):
    midnight = datetime.fromisoformat(f"{DAY}T00:00:00+01:00")
    return [(midnight + timedelta(minutes=n)).isoformat() for n in range(0, 24 * 60, minutes)]


@pytest.fixture
def write(tmp_path):
    def write_file(name, *lines):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def draft(write):
    def write_draft(*provisions, name="draft"):
        head = f"act: {name}", "title: A draft", "adopted: 2026-12-01", "provisions:"
        return write(f"{name}.yaml", *head, *(f"  - {provision}" for provision in provisions))

    return write_draft


@pytest.fixture
def small(write, tmp_path):
    """A day on which every quarter-hour is alike, so that it can be settled by hand.

    A consumer in NORD is 2 MWh short of a programme of 10. The zone is short too, and up energy costs 80
    against a zonal price and a PUN of 50. So each of the 96 lines is -2 x 80 = -160, and the day -15,360.
    """

    def write_day(unit="UC", brp="ALFA", published=None, leave_out=()):
        def each(header, row):
            return [header, *(row.replace("@", f"{start},15") for start in starts(15))]

        tables = {
            "units": ["unit,brp,zone,kind,qualified", f"{unit},{brp},NORD,consumption,false"],
            "positions": each("unit,start,minutes,programme_mwh,metered_mwh", f"{unit},@,-10,-12"),
            "day_ahead": each("zone,start,minutes,price_eur_mwh", "NORD,@,50"),
            "pun": each("start,minutes,price_eur_mwh", "@,50"),
            "balancing": each("zone,start,minutes,direction,energy_mwh,price_eur_mwh", "NORD,@,up,5,80"),
            "system_imbalances": each("zone,start,minutes,imbalance_mwh", "NORD,@,-5"),
        }
        if published:
            values = ",".join(map(str, published.values()))
            tables["published"] = each(f"macrozone,start,minutes,{','.join(published)}", f"NORD,@,{values}")
        for name in tables.keys() - set(leave_out):
            write(f"data/{name}.csv", *tables[name])
        return tmp_path / "data"

    return write_day


@pytest.fixture
def causes():
    return lambda result: [(cause.name, cause.change) for cause in result.causes]


@pytest.fixture
def team(write, tmp_path, monkeypatch):
    """Starts the rulebook `team` in the working folder, and gives a function that adds an act to it."""
    monkeypatch.chdir(tmp_path)
    write("team/rulebook.yaml", "format: 1", "extends: it-imbalance")

    def enact(number, *provisions, adopted="2025-06-01"):
        head = f"act: {number}", "title: An act", f"adopted: {adopted}", "provisions:"
        return write(f"team/acts/{number}.yaml", *head, *(f"  - {provision}" for provision in provisions))

    return enact


@pytest.fixture
def said():
    return lambda result, code: [found for found in result.diagnostics if found.code == code]
