"""Bad data stops a run with its place and cause. Data that no result needs does no harm."""

from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import vigente
from support.small_day import save, starts, tables


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refused(cli):
    def run(contents, *options):
        done = cli("run", save(Path("data"), contents), "--out", "out", *options)
        assert (done.status, done.out) == (2, "")
        assert [path.name for path in Path().iterdir()] == ["data"]
        return done.err.replace("\\", "/")

    return run


def total(contents, **options):
    return vigente.run(save(Path("data"), contents), **options).table("statement")["total_eur"].sum()


def test_the_day_as_it_is_needs_nothing_for_the_south():
    assert total(tables()) == 25 * -170


def test_a_gap_in_positions(refused):
    day = tables()
    del day["positions"][4]
    message = refused(day)
    assert "no row, or an empty cell, for UC on 2016-10-30 at 02:00 (+01:00, the repeated hour)" in message
    assert "data/positions.csv:5" in message


def test_allowed_gaps_are_listed_and_left_out():
    day = tables()
    del day["positions"][4]
    day["positions"][9] = day["positions"][9].removesuffix("-12")
    result = vigente.run(save(Path("data"), day), allow_gaps=True)
    assert result.table("statement")["total_eur"].sum() == 23 * -170
    assert [len(d.notes) for d in result.diagnostics if d.code == "data-gap"] == [2]


def test_a_missing_price(refused):
    day = tables()
    del day["day_ahead"][4]
    assert refused(day) == (
        "error[missing-input]: day_ahead has no price_eur_mwh for NORD on 2016-10-30 at 02:00"
        " (+01:00, the repeated hour)\n"
        "  data/day_ahead.csv\n"
        "  needed by zonal_price (facts), for single_price (111/06 art. 40.3),"
        " for imbalance_fee (444/2016, 111/06 art. 40.3ter), for UC\n"
        "  it has 24 hours for that day, which has 25\n"
        "  hint: add the row\n"
    )


def test_a_zone_with_no_balancing_rows(refused):
    day = tables()
    day["balancing"] = [line.replace("NORD", "SUD") for line in day["balancing"]]
    message = refused(day)
    assert "balancing has no row for NORD on 2016-10-30\n  data/balancing.csv" in message


def test_a_row_of_no_energy_declares_a_quiet_day():
    day = tables()
    day["balancing"][1:] = [f"NORD,{starts('2016-10-30')[0]},1500,up,0,0"]
    assert total(day) == 25 * (-2 * 50 - 10)


@pytest.mark.parametrize(("name", "line"), [("day_ahead", 27), ("positions", 27), ("units", 3)])
def test_two_values_for_a_key(refused, name, line):
    day = tables()
    day[name].append(day[name][1].replace(",50", ",51"))
    message = refused(day)
    assert message.startswith(f"error[duplicate-value]: {name} has two")
    assert f"data/{name}.csv:2\n  data/{name}.csv:{line}" in message


def test_downloads_may_overlap_only_where_they_agree(refused):
    day = tables()
    day["day_ahead_again"] = day["day_ahead"][:5]
    assert total(day) == 25 * -170
    day["day_ahead_again"][2] += ".5"
    assert "data/day_ahead.csv:3\n  data/day_ahead_again.csv:3" in refused(day)


def test_overlapping_offers_are_never_counted_twice(refused):
    day = tables()
    day["balancing_again"] = day["balancing"][:5]
    assert "two files have the same row for NORD on 2016-10-30 at 00:00" in refused(day)


def test_a_zone_s_total_is_never_added_to_its_points(refused):
    day, [first, *_] = tables(), starts("2016-10-30")
    day["system_imbalances"] = [
        "zone,start,minutes,imbalance_mwh,point",
        f"NORD,{first},60,5,",
        f"NORD,{first},15,5,P",
    ]
    assert "has both a total and its parts for NORD on 2016-10-30 at 00:00" in refused(day)


def test_consumption_entered_as_positive(refused):
    day = tables()
    day["positions"] = [line.replace(",-1", ",1") for line in day["positions"]]
    message = refused(day)
    assert "metered energy must not add up to more than zero\n  data/positions.csv:2" in message
    assert "not met for UC (the total is 300)" in message


def test_a_day_before_the_rulebook_begins(refused):
    message = refused(tables("2009-12-31"))
    assert "covers delivery from 2010-01-01, and this asks for 2009-12-31\n  data/positions.csv:2" in message


def test_a_figure_that_would_overflow(refused):
    day, vast = tables(), "999999999999.999999999"
    day["positions"][3] = day["positions"][3].replace("-12", f"-{vast}")
    day["pun"][3] = day["pun"][3].replace(",55", f",{vast}")
    message = refused(day)
    assert message.startswith(
        "error[overflow]: imbalance * (pun.price - zonal_price) could need more than 38"
    )
    assert "metered_mwh has up to 12 digits and 9 decimals; the largest is at data/positions.csv:4" in message


def test_a_unit_that_is_not_in_the_register(refused):
    day = tables()
    day["positions"][2] = day["positions"][2].replace("UC", "UC2")
    assert "units has no unit UC2\n  data/positions.csv:3\n  hint: did you mean UC?" in refused(day)


def test_positions_outside_a_unit_s_span(refused):
    day = tables()
    day["units"] = [day["units"][0] + ",until", day["units"][1] + ",2016-10-29"]
    assert "UC has positions on 2016-10-30 at 00:00 (+02:00), outside its spans" in refused(day)


def test_a_zone_that_does_not_exist_yet(refused):
    day = {name: [line.replace("NORD", "CALA") for line in lines] for name, lines in tables().items()}
    assert "there is no zone CALA on 2016-10-30\n  data/units.csv:2" in refused(day)


def test_hourly_energy_is_split_only_when_asked(refused):
    day = tables()
    day["units"][1] = day["units"][1].replace("false", "true")
    message = refused(day)
    assert "for 60 minutes, and the period is 15" in message
    assert "--spread" in message
    lines = vigente.run("data", spread=True).table("lines")
    assert list(lines["imbalance_mwh"]) == [Decimal("-0.5")] * 100
    assert list(lines["total_eur"]) == [Decimal("-42.50")] * 100


def test_a_published_rule_with_a_hole_is_filled_only_when_asked(refused):
    day = tables()
    day["published"] = ["macrozone,start,minutes,base_price_eur_mwh"]
    day["published"] += [f"NORD,{at},60,100" for at in starts("2016-10-30")[1:]]
    assert "--fill-gaps" in refused(day)
    assert total(day, fill_gaps=True) == -170 + 24 * -210


def test_a_correction_replaces_its_row():
    day = tables()
    save(Path("later"), {"positions": [day["positions"][0], day["positions"][1].replace("-12", "-10")]})
    assert total(day, correct="later/positions.csv") == 24 * -170


def test_a_second_correction_replaces_the_first_and_says_so():
    day = tables()
    header, first = day["positions"][:2]
    save(
        Path("later"),
        {
            "positions_a": [header, first.replace("-12", "-20")],
            "positions_b": [header, first.replace("-12", "-10")],
        },
    )
    result = vigente.run(save(Path("data"), day), correct=["later/positions_a.csv", "later/positions_b.csv"])
    assert result.table("statement")["total_eur"].sum() == 24 * -170
    assert [diagnostic.code for diagnostic in result.diagnostics] == ["corrected-again"]


def test_a_correction_for_another_month_is_named(refused, tmp_path_factory):
    later = save(tmp_path_factory.mktemp("later"), {"positions": tables("2016-09-30")["positions"][:2]})
    message = refused(tables(), "--correct", later / "positions.csv")
    assert (
        "this corrects positions for UC on 2016-09-30 at 00:00 (+02:00), and the data cover only" in message
    )
    assert "positions.csv:2" in message


def test_a_corrected_price_leaves_its_neighbours():
    day = tables()
    save(Path("later"), {"pun": [day["pun"][0], day["pun"][2].replace(",55", ",50")]})
    assert total(day, correct="later/pun.csv") == 25 * -170 + 10


def test_dataframes_go_in_and_exact_decimals_come_out():
    frames = {path.stem: pd.read_csv(path) for path in save(Path("data"), tables()).iterdir()}
    frames["positions"]["metered_mwh"] = -(10 + 0.1 + 0.2)
    lines = vigente.run(frames).table("lines")
    assert set(lines["total_eur"]) == {Decimal("-25.50")}
    assert str(lines["start"][3]) == "2016-10-30 02:00:00+01:00"


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(TypeError, match="did you mean rules_of"):
        vigente.run("data", rule_of="2016-08-01")
