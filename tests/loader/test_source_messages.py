"""A slip in a rule file is marked where it is, and its hint mends it."""

import re
from pathlib import Path

import pytest
import yaml

import vigente
from support.small_day import save, tables
from vigente.loader import yaml_tree
from vigente.loader.schemas import load_validated
from vigente.model.text import Document

ACT = """\
act: draft
title: A wider band
adopted: 2026-01-01
provisions:
  - rule: standard_band
    cite: "art. 1"
    value: 10%

    # From the first day.
    from: 2016-08-01
  - {rule: band, cite: 'art. 2', value: 1 MWh}
  - rule: fee
    per: [unit, period]
    cite: "art. 3"
    value: 1 EUR
"""


@pytest.fixture(params=["CBaseLoader", "BaseLoader"])
def fault(request, monkeypatch):
    monkeypatch.setattr(yaml_tree, "_Loader", getattr(yaml, request.param, yaml.BaseLoader))

    def find(text):
        with pytest.raises(vigente.VigenteError) as caught:
            load_validated(Document("draft.yaml", text), "act")
        (found,) = caught.value.diagnostics
        return found

    return find


def tree(text):
    return load_validated(Document("draft.yaml", text), "act")


@pytest.mark.parametrize(
    ("right", "wrong", "line", "message"),
    [
        ("value: 10%", "value:10%", 7, "a space must follow the colon"),
        ("value: 10%", "value 10%", 7, "this line has no colon after its key"),
        ("value: 10%", "value = 10%", 7, "this line has no colon after its key"),
        ("value: 1 EUR", "value:1 EUR", 15, "a space must follow the colon"),
        ("act: draft", "act:draft", 1, "a space must follow the colon"),
        ("rule: fee", "rule:fee", 12, "a space must follow the colon"),
        ("rule: fee", "rule fee", 12, "this line has no colon after its key"),
        ("provisions:", "provisions", 4, "this line has no colon after its key"),
        ("- rule: standard_band", "-rule: standard_band", 5, "a space must follow this dash"),
        ("value: 1 MWh", "value:1 MWh", 11, "value:1 MWh is not a key that can stand here"),
        ("value: 1 MWh", "value 1 MWh", 11, "value 1 MWh is not a key that can stand here"),
    ],
)
def test_a_slip_at_a_key(fault, right, wrong, line, message):
    has_unknown = ACT.replace(right, wrong)
    found = fault(has_unknown)
    assert (found.places[0].line, found.message) == (line, message)
    assert tree(has_unknown.replace(wrong, re.search("`(.*?)`", found.hint)[1])) == tree(ACT)


@pytest.mark.parametrize(
    ("wrong", "place"), [('"art. 1', "6:11"), ("'art. 2", "11:24"), ('"art. 3', "14:11")]
)
def test_an_unclosed_quote(fault, wrong, place):
    has_unknown = ACT.replace(wrong + wrong[0], wrong)
    found = fault(has_unknown)
    assert (str(found.places[0]), found.message) == (f"draft.yaml:{place}", "this quote is not closed")
    assert tree(has_unknown.replace(wrong, wrong + found.hint.removeprefix("end the value with "))) == tree(
        ACT
    )


@pytest.mark.parametrize(("right", "line"), [("1 MWh}", 11), ("period]", 13)])
def test_an_unclosed_bracket(fault, right, line):
    found = fault(ACT.replace(right, right[:-1]))
    assert found.places[0].line == line
    assert found.hint.startswith(f"close it with {right[-1]}")


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [
        ("A wider band", "Bands: wider", 2),
        ("value: 1 EUR", " value: 1 EUR", 15),
        ('"art. 1"\n', '"art.\n      1"\n    title: a: b\n', 8),
    ],
)
def test_a_sound_line_above_is_not_blamed(fault, right, wrong, line):
    found = fault(ACT.replace(right, wrong))
    assert found.places[0].line == line
    assert found.message.startswith("this is not valid YAML")


@pytest.mark.parametrize(
    ("right", "wrong", "message", "hint"),
    [
        ("2016-08-01", "1/8/2016", "from cannot be 1/8/2016", "write a date as YYYY-MM-DD"),
        ("[unit, period]", "[unit, 4]", "per cannot be 4", "a name is letters, digits and underscores"),
        ("[unit, period]", "unit", "per must be a list", "write a list, such as [zone, period]"),
    ],
)
def test_a_shared_definition_gives_its_own_hint(fault, right, wrong, message, hint):
    found = fault(ACT.replace(right, wrong))
    assert (found.message, found.hint) == (message, hint)


@pytest.fixture
def ours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ours").mkdir()

    def write(text):
        Path("ours/rulebook.yaml").write_text(f"format: 1\nextends: it-imbalance\n{text}")
        return "ours"

    return write


def test_a_new_column_on_an_inherited_table(ours, cli):
    message = cli("check", "--rules", ours("inputs:\n  units:\n    columns:\n      customer: {}\n")).err
    assert message.startswith(
        "error[bad-value]: this replaces the whole of the inherited units, and leaves out `shape`, `keys`,"
        " brp, zone, kind, qualified, source, relevant and equalisation\n  ours/rulebook.yaml:4:3\n"
    )
    file, line = re.search(r"copy the whole declaration from (.*):(\d+), and make", message).groups()
    copy = "\n".join(Path(file).read_text().splitlines()[int(line) - 1 :]).partition("\n\n")[0]
    day = tables()
    day["units"] = [day["units"][0] + ",customer", day["units"][1] + ",Mill"]
    output = "outputs:\n  customers: {per: [unit], columns: [customer]}\n"
    result = vigente.run(
        save(Path("data"), day), rules=ours(f"inputs:\n{copy}\n      customer: {{}}\n{output}")
    )
    assert list(result.table("customers")["customer"]) == ["Mill"]


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        ("inputs:\n  units: {shape: register, keys: [unit], columns: {customer: {}}}", "brp, zone, kind"),
        ("inputs:\n  pun: {time: period, columns: {index: {unit: EUR/MWh, over_time: holds}}}", "price"),
        ("outputs:\n  lines: {per: [unit, period], columns: [brp, total]}", "zone, scheme"),
        ("levels:\n  zone: {ignore: [FRAN]}", "`members`"),
    ],
)
def test_what_an_override_leaves_out_is_not_blamed_on_the_shipped_files(ours, cli, text, lost):
    first = cli("check", "--rules", ours(text)).err.split("\n\n")[0]
    assert f", and leaves out {lost}" in first
    assert first.splitlines()[1] == "  ours/rulebook.yaml:4:3"


@pytest.mark.thorough
def test_a_new_table_with_no_time(ours, cli):
    table = "inputs:\n  customers: {keys: [unit], columns: {name: {}}%s}"
    message = cli("check", "--rules", ours(table % "")).err
    assert "customers has neither `time` nor `shape`\n  ours/rulebook.yaml:4:3" in message
    for addition in re.findall(r"`(\w+: \w+)`", message):
        assert cli("check", "--rules", ours(table % f", {addition}")).status == 0
