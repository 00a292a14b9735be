"""Rule files beyond the limits, and damaged ones, are refused with a message and never a traceback."""

import contextlib
import random
import re

import pytest

from vigente import VigenteError
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import build_timeline
from vigente.loader.acts import read_act
from vigente.loader.rulebooks import load_rulebook
from vigente.loader.yaml_tree import parse_yaml, read_document
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.shipped import RULESETS

HEAD = "act: draft\nadopted: 2026-12-01\nprovisions:\n"
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
DOUBLING = "  - {rule: f0, title: f, takes: [x], value: x + x}\n" + "".join(
    f"  - {{rule: f{n + 1}, title: f, takes: [x], value: f{n}(f{n}(x))}}\n" for n in range(30)
)


@pytest.fixture(scope="module")
def book():
    return load_rulebook("it-imbalance")


def compile_draft(book, text):
    act = read_act(Document("draft.yaml", text))
    check_drafts(build_timeline(book, Scenario(added=(act,))))


@pytest.mark.parametrize(
    "text",
    [
        "[" * 200 + "]" * 200,
        LAUGHS,
        HEAD + f"  - {{rule: total, value: {'(' * 5000}0{')' * 5000}}}",
        HEAD + f"  - {{rule: total, value: {' + '.join(['0'] * 5000)}}}",
        HEAD + DOUBLING + "  - {rule: total, value: f30(imbalance_fee)}",
    ],
    ids=["deep yaml", "aliases", "deep brackets", "long sum", "inlining"],
)
def test_beyond_a_limit(book, text):
    with pytest.raises(VigenteError, match="limit-exceeded"):
        compile_draft(book, text)


def test_scalars_mean_what_they_say():
    tree = parse_yaml(Document("x", "[NO, 111/06, 0.10, 12:55, 010, null, !!python/name:os.system x]"))
    assert tree == ["NO", "111/06", "0.10", "12:55", "010", "null", "x"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_act_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "act.yaml").write_bytes("act: unità\r\nadopted: 2026-12-01\r\n".encode(encoding))
    assert read_act(read_document(tmp_path / "act.yaml")).number == "unità"


def test_a_newer_format_is_a_clear_error(book):
    with pytest.raises(VigenteError, match="has format 2, and this vigente reads format 1"):
        compile_draft(book, "format: 2\nnew_key: 1\n" + HEAD)


@pytest.mark.thorough
def test_damaged_acts_never_give_a_traceback(book):
    chance, refused = random.Random(7), 0
    acts = [path.read_text(encoding="utf-8") for path in sorted((RULESETS / "it-imbalance/acts").iterdir())]
    for _ in range(250):
        text = re.sub(r"(?m)^act: .*", "act: draft", chance.choice(acts))
        words = re.findall(r"\s+|\w+|.", re.sub(r"(?m)^ +id: .*\n", "", text))
        for _ in range(chance.choice([1, 1, 2])):
            words[chance.randrange(len(words))] = chance.choice([*words, *"()[]{}:,-*&!|>'\"%é\0", ""])
        refused += 1
        with contextlib.suppress(VigenteError):
            compile_draft(book, "".join(words))
            refused -= 1
    assert 50 < refused < 250
