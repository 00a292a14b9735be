"""A user's rulebook keeps its meaning where a shipped one, or the language, has the same name."""

import pytest

import vigente

UNITS = "unit,brp,area U1,A,X U2,A,X U3,B,X"
POSITIONS = {"U1": 1, "U2": 2, "U3": 4}
OWN_REGISTER = "units: {shape: register, keys: [unit], columns: {owner: {}, area: {level: area}}}"
TABLE = "outputs: {totals: {needs: [positions], per: [LEVEL, period], columns: [total]}}"


def total(level, value):
    return f"{{rule: total, title: T, per: [{level}, period], unit: MWh, value: '{value}'}}"


# Each has what rulebook.yaml adds, the provisions, further tables, and the totals of a period.
RULEBOOKS = {
    "brp by members": (
        "levels: {brp: {members: [A, B, C]}}\n" + TABLE.replace("LEVEL", "brp"),
        [total("brp", "sum(imbalance for unit)")],
        {},
        {"A": 3, "B": 4, "C": 0},
    ),
    "brp by groups": (
        "levels: {brp: {groups: unit}}\n" + TABLE.replace("LEVEL", "unit"),
        [total("brp", "sum(imbalance for unit)")],
        {},
        {"U1": 3, "U2": 3, "U3": 4},
    ),
    "brp from its own table": (
        "levels: {brp: {from: parties}}\n"
        "inputs: {parties: {shape: register, keys: [brp], columns: {weight: {type: number}}}}\n"
        + TABLE.replace("LEVEL", "brp"),
        [total("brp", "weight * sum(imbalance for unit)")],
        {"parties": "brp,weight A,10 B,100 C,5"},
        {"A": 30, "B": 400, "C": 0},
    ),
    "a level built on its own brp": (
        "levels: {brp: {members: [A, B]}, holding: {groups: brp}}\n" + TABLE.replace("LEVEL", "brp"),
        [
            "{rule: holding, title: H, per: [brp], choices: [H], value: H}",
            "{rule: net, title: N, per: [brp, period], unit: MWh, value: sum(imbalance for unit)}",
            total("holding", "sum(net for brp)"),
        ],
        {},
        {"A": 7, "B": 7},
    ),
    "brp built on its own level": (
        "levels: {desk: {members: [D1, D2]}, brp: {groups: desk}}\n"
        "inputs: {desks: {shape: register, keys: [desk], columns: {size: {unit: MWh}}}}\n"
        + TABLE.replace("LEVEL", "desk"),
        [
            "{rule: brp, title: B, per: [desk], choices: [A], value: A}",
            total("brp", "sum(size for desk)"),
        ],
        {"desks": "desk,size_mwh D1,5 D2,6"},
        {"D1": 11, "D2": 11},
    ),
    "its own units, with no brp": (
        f"inputs: {{{OWN_REGISTER}}}\n"
        "outputs:\n"
        "  lines: {needs: [positions], per: [unit, period], columns: [owner, imbalance]}\n"
        "  statement: {sums: lines, by: [owner, month], columns: [imbalance]}\n"
        "  totals: {needs: [positions], per: [unit, period], columns: [total]}",
        [total("unit", "imbalance")],
        {"units": UNITS.replace("brp", "owner")},
        POSITIONS,
    ),
    "functions of its own": (
        TABLE.replace("LEVEL", "unit"),
        [
            *(
                f"{{rule: {name}, title: F, takes: [x], value: x * {n}}}"
                for name, n in (("tiers", 2), ("exp", 3), ("power", 5), ("share", 7))
            ),
            total("unit", "tiers(exp(power(share(imbalance))))"),
        ],
        {},
        {"U1": 210, "U2": 420, "U3": 840},
    ),
    "values of its own": (
        TABLE.replace("LEVEL", "unit"),
        [
            *(
                f"{{rule: {name}, title: F, value: {n}}}"
                for name, n in (("tiers", 2), ("exp", 3), ("power", 5), ("share", 7))
            ),
            total("unit", "tiers * exp * power * share * imbalance"),
        ],
        {},
        {"U1": 210, "U2": 420, "U3": 840},
    ),
}


@pytest.mark.parametrize("name", RULEBOOKS)
def test_it_keeps_its_meaning(name, tmp_path):
    config, provisions, tables, expected = RULEBOOKS[name]
    starts = [f"2025-01-15T{q // 4:02}:{q % 4 * 15:02}+01:00" for q in range(96)]
    positions = (f"{unit},{start},15,{mwh},0" for unit, mwh in POSITIONS.items() for start in starts)
    tables = {
        "areas": "area,bidding_zone,pricing X,X,mean",
        "units": UNITS,
        "positions": " ".join(["unit,start,minutes,allocated_mwh,position_mwh", *positions]),
        **tables,
    }
    for folder in ("data", "rules/acts"):
        (tmp_path / folder).mkdir(parents=True)
    for table, text in tables.items():
        (tmp_path / f"data/{table}.csv").write_text("\n".join([*text.split(), ""]))
    (tmp_path / "rules/rulebook.yaml").write_text(f"format: 1\nextends: eu-imbalance\n{config}\n")
    (tmp_path / "rules/acts/own.yaml").write_text(
        f"act: own\nadopted: 2024-01-01\nfrom: 2018-01-01\nprovisions: [{', '.join(provisions)}]\n"
    )
    totals = vigente.run(tmp_path / "data", rules=tmp_path / "rules", table="totals").table("totals")
    assert set(zip(totals.iloc[:, 0], totals["total_mwh"], strict=True)) == set(expected.items())
