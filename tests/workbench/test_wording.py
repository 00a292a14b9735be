"""Hints name controls, and never options."""

import ast
import re
from pathlib import Path

import pytest

import vigente
from vigente.diagnostics import Diagnostic
from vigente.workbench.state.wording import reworded

ENGINE = Path(vigente.__file__).parent
OPTION = re.compile(r"(?<!\w)--[a-z]")


def hint(text):
    return reworded(Diagnostic("any", "", hint=text)).hint


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("add the data, or run with --keep sign --keep price", "add the data, or keep sign and price"),
        (
            "remove one, or give the newer file with --correct",
            "remove one, or give the newer file as a correction on Data",
        ),
        ("start later, as with --from 2025-01-02", "start later, as with “First day” 2025-01-02 on Data"),
        ("--to 2031-01-02 is far from the data", "“Last day” 2031-01-02 on Data is far from the data"),
        ("run those with --inherited, or write yours", "write yours"),
        ("`vigente replay` shows whether that matters", ""),
        ("did you mean north--set.csv?", "did you mean north--set.csv?"),
    ],
)
def test_a_hint_names_a_control_or_leaves_that_advice_out(given, shown):
    assert hint(given) == shown


def test_all_advice_about_data_has_a_control():
    """None of it may be dropped for needing a terminal."""
    texts = [
        node.value.strip()
        for folder in ("ingest", "publishers")
        for file in (ENGINE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if OPTION.search(node.value)
        and "`--" not in node.value
        and not re.search(r"--(from|to) $|^--(from|to)$", node.value)
    ]
    assert len(texts) > 20
    assert [text for text in texts if OPTION.search(reworded(Diagnostic("any", text)).message)] == []
