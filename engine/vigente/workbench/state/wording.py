"""Reword the engine's messages for the workbench, where a control stands in for each option."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, join_words
from vigente.export.headings import Headings

_FORM = "under “Describe” on Data"
_DAY = r"(\d{4}-\d\d-\d\d)"
# In order: the longer phrase comes before the option that it contains.
_CONTROLS = (
    (r"put --with before each act, .*", "give it the role “Mapping” on Data, or remove it there"),
    (r"give it to reconcile with --statement", "give it the role “Statement to check” on Data"),
    (r"give --statement FILE|give it with --statement", "add a statement to check on Data"),
    (r"ask for it with --table (\w+) to see what it needs", r"Data shows what \1 needs"),
    (r"give diff the options --table (\w+) --column (\w+)", r"choose “\1: \2” on Edit or Compare"),
    (r"run with --keep", "keep"),
    (r"--keep(?= leaves)", "keeping it"),
    (r"--keep", "keeping"),
    (r"describe it in a mapping \(--map\), with `records: .*", "press “Describe” on Data"),
    (r"check `files` and `sheet`, .*", "remove it on Data, or press “Describe” on its file"),
    (r"give a mapping \(--map\) with `decimal: .*", f"choose the “Decimal mark” {_FORM}"),
    (r"give (?:a mapping \(--map\) with )?`date_format.*", f"choose the “Order of dates” {_FORM}"),
    (r"give a mapping \(--map\) with `repeated_hour.*", f"choose “The repeated hour” {_FORM}"),
    (r"give a mapping \(--map\) with `table: statement`", f"say that it is a statement {_FORM}"),
    (r"add `unit: (.+)` to \w+ in the mapping", rf"give \1 as the “File's unit” {_FORM}"),
    (r"add `minutes` under `time`", f"give the “Minutes in a period” {_FORM}"),
    (r"`round` in a mapping \(--map\)", "`round` in a mapping that you write and upload"),
    (r"\(--map\)", "(“Describe” on Data)"),
    (r"with --map", "with “Describe” on Data"),
    (r"with --correct", "as a correction on Data"),
    (r"--correct", "a correction"),
    (r"--month, --from and --to", "the month, and the days on Data"),
    (rf"--from {_DAY} --to {_DAY}", r"the days \1 to \2 on Data"),
    (r"--from and --to", "“First day” and “Last day” on Data"),
    (rf"--from {_DAY}", r"“First day” \1 on Data"),
    (rf"--to {_DAY}", r"“Last day” \1 on Data"),
    (r"--allow-gaps", "“Allow gaps” on Data"),
    (r"--fill-gaps", "“Fill gaps in published values” on Data"),
    (r"--spread", "“Spread over shorter periods” on Data"),
    (r"--published-on DATE", "“Published on”, on Data"),
    (r"--published-on", "“Published on”"),
    (r"with --rules(?: DIR)?", "as the rulebook on the first page"),
    (r"add (?:them )?with --replace", "tick “Drop the month's earlier files and corrections”"),
    (r"see `ledger due`, with no data or --month", "see “What is due”, for every month"),
    (r"name a scenario or a --base that differs on", "make a change that reaches"),
    (r"a --base", "a base"),
    (r"--table or --column", "“Table and column”"),
    (r"a --column", "a figure"),
    (r"with --with\b", "under “Add drafts” in a scenario"),
    (r"with --set\b", "in a scenario"),
    (r"--vary", "the sweep"),
    (r"give --by", "group by"),
    (r"write FIRST\.\.LAST:STEP, .*", "give From, To and Step, each a number with its unit"),
    (rf"--rules-of {_DAY}", r"the rules of \1"),
    (rf"--known-on {_DAY}", r"as known on \1"),
    (r"--assume EVENT", "one that assumes an event"),
    (r"--assume", "assuming"),
    (r"--set", "setting"),
    (r"--(with|without)", r"\1"),
    (r"`vigente inspect`", "Data"),
    (r"`vigente diff`", "Compare"),
    (r"`vigente rules`", "Law"),
    (r"`vigente explain`", "its explanation"),
    (r"`vigente sweep`", "a sweep on Compare"),
)
_HINTS = {
    "duplicate-act": "on Edit, renumber one of them or, if adopting was cut short, press “Finish adopting it”"
}
# An option stands between spaces or punctuation, so a name such as `a--set.csv` is left alone.
_PATTERNS = [(re.compile(rf"(?<![\w/\\.-])(?:{old})(?![\w-]|\.\w)"), new) for old, new in _CONTROLS]
_SEVERAL_KEPT = re.compile(r"--keep \w+(?: --keep \w+)+")
_TERMINAL = re.compile(r"(?<![\w/\\.-])--[a-z]|`(?:vigente|ledger) \w|: vigente \w")
_ALTERNATIVES = re.compile(r"(; or |; |, or )")


def reworded(diagnostic: Diagnostic) -> Diagnostic:
    return replace(
        diagnostic,
        message=name_controls(diagnostic.message),
        places=tuple(map(_place, (place for place in diagnostic.places if place.file != "the options"))),
        notes=tuple(map(name_controls, diagnostic.notes)),
        hint=_HINTS.get(diagnostic.code) or _usable_advice(name_controls(diagnostic.hint)),
    )


def in_words(diagnostics: Iterable[Diagnostic], headings: Headings) -> list[Diagnostic]:
    """Reword messages about figures, which also have words in place of names."""
    return [headings.notice(reworded(diagnostic)) for diagnostic in diagnostics]


@contextmanager
def errors_in_words(headings: Headings) -> Iterator[None]:
    try:
        yield
    except VigenteError as fault:
        raise VigenteError(*in_words(fault.diagnostics, headings)) from None


def name_controls(text: str) -> str:
    """
    >>> name_controls("give data for each period, or split it evenly with --spread")
    'give data for each period, or split it evenly with “Spread over shorter periods” on Data'
    """
    text = _SEVERAL_KEPT.sub(lambda kept: f"--keep {join_words(kept[0].split()[1::2])}", text)
    for pattern, control in _PATTERNS:
        text = pattern.sub(control, text)
    return text


def _place(place: SourceLocation) -> SourceLocation:
    """A value that was typed has an option in place of a file."""
    return replace(place, file="the value") if place.file.startswith("--") else place


def _usable_advice(hint: str) -> str:
    """Drop each piece of advice that needs a terminal.

    >>> _usable_advice("choose another name, or replace it with --force")
    'choose another name'
    """
    pieces = ["", *_ALTERNATIVES.split(hint)]
    usable = [pair for pair in zip(pieces[::2], pieces[1::2], strict=True) if not _TERMINAL.search(pair[1])]
    return "".join(joint * bool(index) + advice for index, (joint, advice) in enumerate(usable))
