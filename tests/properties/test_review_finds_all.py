"""Whenever an edit changes any figure on any day, `review` names that figure and that day."""

import random
import re
import shutil
from datetime import date, timedelta

import pytest
import yaml

import vigente
from properties.generator import LENGTHS, LINKS, generate, seeds

EDITS = 2


def load(path):
    return yaml.load(path.read_text(), yaml.BaseLoader)


def edit_at_random(book, days, chance):
    """Make one edit, which may well break the rulebook."""
    pick, day = chance.choice, str(chance.choice([days.first - timedelta(1), *days]))
    files = {path: load(path) for path in (book / "rulebook.yaml", *sorted(book.glob("acts/*.yaml")))}
    head, *acts = files.values()
    amending = pick([act for act in acts if act["act"] != "one"])
    provision, amendment = pick(pick(acts)["provisions"]), pick(amending["provisions"])
    column = pick([c for name in ("tariffs", "published") for c in head["inputs"][name]["columns"].values()])

    def amend(rule, value):
        ending = pick([{}, {"until": day}])
        new = {
            "act": "new",
            "adopted": "2023-01-01",
            "provisions": [{"rule": rule, "from": day, "value": value} | ending],
        }
        files[book / "acts/new.yaml"] = new

    edits = [
        *[lambda: amend(provision["rule"], "earlier * 2 + 1")] * 4,
        lambda: amend(pick(["fee", "extra", *["levy"] * (len(acts) > 2)]), "earlier + 1 EUR"),
        lambda: amend(
            *pick([("length", pick(LENGTHS)), ("area", pick(LINKS)), ("lag", "0"), ("quota", "7")])
        ),
        lambda: provision.update(
            value=re.sub(r"\b\d+\b", lambda n: str(int(n[0]) + 1), provision["value"], count=1)
        ),
        lambda: amendment.update({pick(["from", "until"]): day}),
        lambda: amending["provisions"].remove(amendment),
        lambda: amending.update(adopted="2019-01-01"),
        lambda: (
            amendment.update(subject_to="opening")
            or amending.update(records=[{"event": "opening", "on": day}])
        ),
        lambda: amending.update(repeals=[{"act": "two", "from": day}]),
        lambda: column.update(over_time=pick(["adds", "holds"])),
        lambda: head["outputs"]["lines"].update(where="fast"),
        lambda: head["levels"]["unit"].pop("exists"),
        lambda: files.update({book / "acts/draft.yaml": load(book.parent / "draft.yaml")}),
    ]
    pick(edits)()
    for path, tree in files.items():
        path.write_text(yaml.safe_dump(tree, sort_keys=False))


def cells(result, rulebook):
    """Every figure that is neither empty nor zero, by its table, column and day, and the rest of its key."""
    found = {}
    for name in result.tables:
        output = rulebook.outputs[name]
        for row in (row for frame in result.frames(name) for row in frame.iter_rows(named=True)):
            day = (
                row["start"].date()
                if "start" in row
                else row.get("day") or date.fromisoformat(row["month"] + "-01")
            )
            key = tuple(row[key] for key in output.key_names)
            for column in output.columns:
                if value := row.get(column.name) or row.get(f"{column.name}_eur"):
                    found[name, column.name, day, key] = value
    return found


def figures_of(world, book):
    result = vigente.run(world.data, rules=book, **world.options)
    return cells(result, result.overview.rulebook), set(result.tables)


@pytest.mark.parametrize("seed", seeds(2, first=1))
@pytest.mark.thorough(keep=1)
def test_every_figure_that_moves_is_named_with_its_day(seed, tmp_path):
    world, chance, tested = generate(seed, tmp_path, timed=seed % 2 == 0), random.Random(seed), 0
    before, tables = figures_of(world, world.book)
    for attempt in range(40):
        edited = shutil.copytree(world.book, tmp_path / f"edit{attempt}")
        edit_at_random(edited, world.days, chance)
        try:
            after, new_tables = figures_of(world, edited)
        except vigente.VigenteError:
            continue
        moved = {
            key[:3]
            for key in before | after
            if before.get(key) != after.get(key) and key[0] in tables & new_tables
        }
        review = vigente.review(world.book, edited)
        for named in (review.figures, [figure for each in review.differences for figure in each.figures]):
            missed = [
                (table, column, day)
                for table, column, day in moved
                if not any(
                    d.first <= day <= d.last
                    for f in named
                    if (f.table, f.column) == (table, column)
                    for d in f.days
                )
            ]
            assert not missed, review.text()
        if (tested := tested + bool(moved)) == EDITS:
            return
    pytest.fail("too few edits moved a figure")


@pytest.mark.parametrize("seed", seeds(1, first=2))
def test_comments_and_layout_change_nothing(seed, tmp_path):
    world = generate(seed, tmp_path, timed=True)
    edited = shutil.copytree(world.book, tmp_path / "edited")
    for path in edited.rglob("*.yaml"):
        tree = load(path)
        for provision in tree.get("provisions", []):
            provision["value"] = provision["value"].replace("(", "(\n  ").replace(" * ", "*")
        path.write_text(
            "# A comment.\n" + yaml.safe_dump(tree, default_flow_style=True, sort_keys="act" in tree)
        )
    review = vigente.review(world.book, edited)
    assert not review.changed, review.text()
