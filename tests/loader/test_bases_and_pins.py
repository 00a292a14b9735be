"""`extends` with a path, and pins."""

import shutil

import pytest

import vigente
from support.tolls import Tolls, rows


def act(folder, number, adopted, formula):
    (folder / "acts").mkdir(parents=True, exist_ok=True)
    text = f"act: {number}\nadopted: {adopted}\nprovisions: [{{rule: toll, value: {formula}}}]\n"
    (folder / "acts" / f"{number}.yaml").write_text(text)


def extend(folder, base):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "rulebook.yaml").write_text(f"format: 1\nextends: {base}\n")
    return folder


@pytest.fixture
def tolls(tmp_path):
    """24 km at 1 EUR. The group, whose folder has its base's name, doubles that. The team adds 1 EUR."""
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-01-01", "2024-01-01", A=1)
    act(extend(tmp_path / "group/rules", "../../rules"), "double", "2023-02-01", "2 * earlier")
    act(extend(tmp_path / "group/rules/team", ".."), "plus", "2023-03-01", "earlier + 1 EUR")
    tolls.group, tolls.team = tmp_path / "group/rules", tmp_path / "group/rules/team"
    return tolls


def total(tolls, **options):
    return rows(vigente.run(tolls.data, rules=tolls.team, **options), "statement")[0][-1]


def code(function, *arguments, **options):
    with pytest.raises(vigente.VigenteError) as refusal:
        function(*arguments, **options)
    return refusal.value.diagnostics[0].code


def raise_the_base(tolls):
    act(tolls.folder / "rules", "rise", "2023-01-15", "distance * 5 EUR/km")


@pytest.mark.parametrize("pinned", [None, "group", "team"])
def test_a_stored_run_keeps_every_base(tolls, pinned):
    if pinned:
        vigente.pin(getattr(tolls, pinned))
    assert total(tolls, out=tolls.folder / "run") == 24 * 3
    shutil.rmtree(tolls.folder / "rules")
    shutil.rmtree(tolls.folder / "group")
    assert vigente.replay(tolls.folder / "run").same


@pytest.mark.parametrize("pinned", ["group", "team"])
def test_a_pin_holds_the_bill_until_it_is_replaced(tolls, pinned):
    vigente.pin(folder := getattr(tolls, pinned))
    raise_the_base(tolls)
    assert total(tolls) == 24 * 3
    assert code(vigente.pin, folder) == "output-exists"
    vigente.pin(folder, force=True)
    assert total(tolls) == 24 * 11


def test_a_pin_survives_a_move_and_other_line_endings(tolls):
    vigente.pin(tolls.team)
    tolls.team = shutil.move(tolls.team, tolls.folder / "elsewhere")
    for file in tolls.team.rglob("*.yaml"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert total(tolls) == 24 * 3


@pytest.mark.parametrize(
    "change",
    [
        lambda team: act(team / "pinned/extended_1/rules", "double", "2023-02-01", "3 * earlier"),
        lambda team: act(team / "pinned/extended_2/rules", "new", "2023-02-02", "3 * earlier"),
        lambda team: (team / "pinned/extended_1/rules/acts/double.yaml").unlink(),
        lambda team: extend(team, "../../../rules"),
    ],
)
def test_a_pin_that_no_longer_fits_is_refused(tolls, change):
    vigente.pin(tolls.team)
    change(tolls.team)
    assert code(total, tolls) == "pin-mismatch"


@pytest.mark.parametrize("base", ["../nowhere", "./", "rules"])
def test_a_base_that_is_missing_or_circular(tolls, base):
    extend(tolls.team, base)
    assert code(total, tolls) == "unknown-rulebook"


def test_a_pin_of_a_shipped_rulebook_gives_the_same_statement(demo_data, tmp_path):
    vigente.pin(team := vigente.init(tmp_path / "team"))
    pinned, shipped = (vigente.run(demo_data, rules=rules, table="statement") for rules in (team, None))
    assert rows(pinned, "statement") == rows(shipped, "statement")
    assert pinned.published == shipped.published
