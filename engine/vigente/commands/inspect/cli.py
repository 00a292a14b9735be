"""`vigente inspect`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_data, add_law, all_options
from vigente.diagnostics import join_words, pluralise
from vigente.export.terminal import print_table, say

if TYPE_CHECKING:
    from vigente.commands.inspect.api import Inspection

_SHOWN = 10


def configure(parser: ArgumentParser) -> None:
    add_data(parser)
    add_law(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.inspect.api import inspect

    found = inspect(arguments.data, **all_options(arguments))
    say([])
    rows = [(s.name, s.table, s.layout, s.rows, s.first_day, s.last_day) for s in found.sources]
    if rows:
        print_table(["file", "taken for", "layout", "rows", "first day", "last day"], rows)
    else:
        print("No file was taken for an input table.")
    for table in found.tables:
        if table.gaps:
            print(f"\n{table.table} has {pluralise(len(table.gaps), 'gap')}:")
            _print_some(table.gaps, "  ")
    for message in (*found.passed_over, *found.notices, *found.problems):
        print(f"\n{message}")
    _print_verdict(found)
    return 0


def _print_verdict(found: Inspection) -> None:
    days = " to ".join(dict.fromkeys(map(str, (found.first_day, found.last_day))))
    question = f"to settle {days} under {found.scenario}"
    if found.computable:
        print(f"\nA run would give {join_words(found.computable)}.")
    if found.ready:
        print(f"Nothing more is needed {question}.")
        return
    if found.problems:
        print(f"\nA run would stop, on {pluralise(len(found.problems), 'error')} shown above.")
    for certain, heading in (
        (True, "Still needed"),
        (False, "Perhaps needed, depending on the missing data,"),
    ):
        needs = [need for need in found.needs if need.certain == certain]
        if needs:
            print(f"\n{heading} {question}:")
        for need in needs:
            print(f"  {need.table}" + (f": {need.title}" if need.title else ""))
            _print_some([f"it lacks {lack}" for lack in need.lacks], "    ")
            if need.publisher:
                print(f"    from: {need.publisher}")
            if need.instead:
                line = f"or instead: the published {join_words(need.instead)}, for each period settled"
                print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="      "))


def _print_some(lines: Sequence[str], indent: str) -> None:
    for line in lines[:_SHOWN]:
        print(indent + line)
    if len(lines) > _SHOWN:
        print(f"{indent}and {len(lines) - _SHOWN:,} more")
