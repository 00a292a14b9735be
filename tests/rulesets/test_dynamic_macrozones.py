import csv
import io
import random
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import product

import pytest

ZONES = ["NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD"]
BRIDGES = [("NORD", "CNOR"), ("CSUD", "SUD"), ("SUD", "CALA"), ("CALA", "SICI")]
LOOP = [("CNOR", "CSUD"), ("CNOR", "SARD"), ("CSUD", "SARD")]
# Powers of two, so that a flow shows which zones it is made of.
TRANSFERS = {"SICI": 1, "CALA": 2, "SUD": 4, "CSUD": 8, "SARD": 16, "CNOR": 32, "NORD": -63}
WIDE = 10_000
DYNAMIC = ("--assume", "mari_trial_completed")


def both_ways(borders, headroom):
    return {pair: headroom for one, other in borders for pair in ((one, other), (other, one))}


def configurations(cli, folder, periods):
    """Each period is its zones' transfers and some directions' headroom, in MWh. The others are wide."""
    first, padded = (
        datetime.fromisoformat("2025-06-02T00:00+02:00"),
        periods + [periods[0]] * (-len(periods) % 96),
    )
    tables = {
        "day_ahead": ["zone,start,minutes,price_eur_mwh"],
        "avoided_activations": ["zone,start,minutes,price_eur_mwh"],
        "balancing": ["zone,start,minutes,direction,energy_mwh,price_eur_mwh"],
        "system_imbalances": ["zone,start,minutes,imbalance_mwh"],
        "borders": ["from_zone,to_zone,start,minutes,limit_mw,scheduled_mw"],
    }
    for number, (transfers, headroom) in enumerate(padded):
        at = f"{(first + timedelta(minutes=15 * number)).isoformat()},15"
        for zone in ZONES:
            tables["day_ahead"].append(f"{zone},{at},100")
            tables["avoided_activations"].append(f"{zone},{at},100")
            tables["balancing"].append(f"{zone},{at},up,0,0")
            tables["system_imbalances"].append(f"{zone},{at},{-transfers[zone]}")
        for (one, other), room in (both_ways(BRIDGES + LOOP, WIDE) | headroom).items():
            scheduled = 100 if one < other else -100
            tables["borders"].append(f"{one},{other},{at},{4 * room + scheduled},{scheduled}")
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    outcome = cli("run", folder, "--table", "prices", *DYNAMIC)
    assert outcome.status == 0, outcome.err
    found = {}
    for row in csv.DictReader(io.StringIO(outcome.out)):
        assert row["zone"] in row["macrozone"].split("+")
        found.setdefault(row["start"], set()).add(frozenset(row["macrozone"].split("+")))
    return [frozenset(found[start]) for start in sorted(found)][: len(periods)]


def groups_of(free):
    groups = {frozenset([zone]) for zone in ZONES}
    for border in free:
        touched = {group for group in groups if group & set(border)}
        groups = groups - touched | {frozenset().union(*touched)}
    return frozenset(groups)


def subsets(borders):
    choices = product([True, False], repeat=len(borders))
    return [[border for border, kept in zip(borders, choice, strict=True) if kept] for choice in choices]


# Each of four bridges is free or not, and the loop's three zones can be grouped in five ways.
POSSIBLE = {
    groups_of(bridges + loop) for bridges in subsets(BRIDGES) for loop in ([], *([b] for b in LOOP), LOOP)
}


def test_closing_borders_reaches_all_80_configurations_and_no_other(cli, tmp_path):
    patterns = subsets(BRIDGES + LOOP)
    periods = [(TRANSFERS, both_ways(set(BRIDGES + LOOP) - set(free), 0)) for free in patterns]
    found = configurations(cli, tmp_path, periods)
    assert found == [groups_of(free) for free in patterns]
    assert len(POSSIBLE) == 80
    assert set(found) == POSSIBLE


def test_any_flows_and_limits_give_one_of_the_80(cli, tmp_path):
    chance = random.Random(80)
    periods = [
        (
            {zone: chance.randint(-3, 3) for zone in ZONES},
            {pair: chance.randint(-1, 6) for pair in both_ways(BRIDGES + LOOP, 0)},
        )
        for _ in range(480)
    ]
    found = set(configurations(cli, tmp_path, periods))
    assert found <= POSSIBLE
    assert len(found) > 40


# The border, its flow, and another side of the loop that must be shut for a split to show.
FLOWS = [
    (("CALA", "SICI"), 1, []),
    (("SUD", "CALA"), 1 + 2, []),
    (("CSUD", "SUD"), 1 + 2 + 4, []),
    (("NORD", "CNOR"), 1 + 2 + 4 + 8 + 16 + 32, []),
    (("CNOR", "CSUD"), 1 + 2 + 4 + 8 + 16, [("CNOR", "SARD")]),
    (("CNOR", "SARD"), 1 + 2 + 4 + 8 + 16, [("CNOR", "CSUD")]),
    (("CSUD", "SARD"), 16, [("CNOR", "SARD")]),
]


@pytest.mark.parametrize(("border", "flow", "shut"), FLOWS, ids=["-".join(border) for border, *_ in FLOWS])
def test_a_flow_exactly_at_its_headroom_splits_the_border_in_either_direction(
    cli, tmp_path, border, flow, shut
):
    periods = [
        (
            {zone: sign * energy for zone, energy in TRANSFERS.items()},
            both_ways(shut, 0) | {border[::sign]: room},
        )
        for sign in (1, -1)
        for room in (flow, flow + Decimal("0.001"))
    ]
    split, whole = groups_of(set(BRIDGES + LOOP) - {border, *shut}), groups_of(BRIDGES + LOOP)
    assert len(split) == 2
    assert configurations(cli, tmp_path, periods) == [split, whole, split, whole]


@pytest.mark.parametrize("command", ["run", "report"])
@pytest.mark.thorough(keep=1)
def test_ternas_static_prices_never_serve_dynamic_macrozones(cli, reference, tmp_path, command):
    outcome = cli(command, reference / "data/real-week", *DYNAMIC, "--out", tmp_path / "out.html")
    assert (outcome.status, outcome.out) == (2, "")
    for table in ("balancing", "borders", "system_imbalances"):
        assert table in outcome.err
    assert not list(tmp_path.iterdir())
