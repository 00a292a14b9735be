"""`vigente inspect`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.diagnostics import join_words, pluralise
from vigente.export.terminal import print_diagnostics, print_table

if TYPE_CHECKING:
    from vigente.commands.inspect.api import Inspection

_MAX_LINES = 10


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser)
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.inspect.api import inspect

    inspection = inspect(arguments.data, **all_options(arguments))
    print_diagnostics([])
    if inspection.sources:
        print_table(*inspection.files)
    else:
        print("No file was taken for an input table.")
    for table in inspection.tables:
        if table.gaps:
            print(f"\n{table.table} has {pluralise(len(table.gaps), 'gap')}:")
            _print_truncated(table.gaps, "  ")
    for message in (*inspection.passed_over, *inspection.notices, *inspection.problems):
        print(f"\n{message}")
    _print_verdict(inspection)
    return 0


def _print_verdict(inspection: Inspection) -> None:
    days = " to ".join(dict.fromkeys(map(str, (inspection.first_day, inspection.last_day))))
    question = f"to settle {days} under {inspection.scenario}"
    if inspection.computable:
        print(f"\nA run would give {join_words(inspection.computable)}.")
    if inspection.ready:
        print(f"Nothing more is needed {question}.")
        return
    if inspection.problems:
        print(f"\nA run would stop, on {pluralise(len(inspection.problems), 'error')} shown above.")
    for certain, heading in (
        (True, "Still needed"),
        (False, "Perhaps needed, depending on the missing data,"),
    ):
        needs = [need for need in inspection.needs if need.certain == certain]
        if needs:
            print(f"\n{heading} {question}:")
        for need in needs:
            print(f"  {need.table}" + (f": {need.title}" if need.title else ""))
            _print_truncated([f"it lacks {lack}" for lack in need.lacks], "    ")
            if need.publisher:
                print(f"    from: {need.publisher}")
            if need.instead:
                line = f"or instead: the published {join_words(need.instead)}, for each period settled"
                print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="      "))


def _print_truncated(lines: Sequence[str], indent: str) -> None:
    for line in lines[:_MAX_LINES]:
        print(indent + line)
    if len(lines) > _MAX_LINES:
        print(f"{indent}and {len(lines) - _MAX_LINES:,} more")
