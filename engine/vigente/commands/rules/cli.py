"""`vigente rules`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from datetime import date
from itertools import zip_longest
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_law_options, law_options

if TYPE_CHECKING:
    from vigente.compiler.analysis.chronology import Authority
    from vigente.compiler.analysis.consolidation import ProvisionHistory, RuleChange
    from vigente.model.acts import Citation, Declaration, Provision

_COLUMN_WIDTH = 56


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("rule", metavar="RULE", nargs="?", help="one rule; with no date, its history")
    parser.add_argument("--on", metavar="DATE", help="the delivery day (default: today)")
    parser.add_argument("--vs", metavar="DATE", help="show what differs on this other day")
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.rules.api import compare_rules, history, rules

    rule, on, options = arguments.rule, arguments.on, law_options(arguments)
    if arguments.vs:
        _print_changes(
            compare_rules(on, arguments.vs, rule, **options), on or str(date.today()), arguments.vs
        )
    elif rule and not on:
        _print_history(history(rule, **options))
    else:
        in_force = rules(rule, on=on, **options)
        for entry in in_force:
            lines = _format_provisions(entry.provisions, entry.authorities)
            print(_heading(entry.declaration), *(f"  {line}" for line in lines), "", sep="\n")
        if not in_force:
            print(f"{rule} has no provision in force on {on}")
    return 0


def _heading(declaration: Declaration) -> str:
    name = declaration.name + (f"({', '.join(declaration.takes)})" if declaration.takes else "")
    per = [
        dimension for dimension in (declaration.level, declaration.time) if dimension and dimension != "day"
    ]
    facts = [f"per {' and '.join(per)}"] * bool(per) + (
        [declaration.measure.name] if declaration.measure else []
    )
    return f"{name}: {declaration.title}" + (f" [{', '.join(facts)}]" if facts else "")


def _format_provisions(provisions: Sequence[Provision], authorities: Sequence[Authority]) -> list[str]:
    return [
        line
        for provision, authority in zip(provisions, authorities, strict=True)
        for line in _format_provision(provision, authority.citation, authority.since)
    ]


def _format_provision(provision: Provision, citation: Citation, since: date | None = None) -> list[str]:
    lines = [f"{citation}{f', from {since}' if since else ''} ({citation.evidence})"]
    lines += [f"  when {' '.join(provision.when.split())}:"] if provision.when else []
    return lines + [f"{'    ' if provision.when else '  '}{line}" for line in provision.formula]


def _print_history(histories: Sequence[ProvisionHistory]) -> None:
    for history in histories:
        print(history.dates or f"never applied: {history.never}")
        citation = history.provision.citation
        remarks = [
            f"{label}: {' '.join(text.split())}"
            for label, text in (
                ("source", citation.source),
                ("note", citation.note),
                ("warning", history.provision.warning),
            )
            if text
        ]
        print(
            *(f"  {line}" for line in (*_format_provision(history.provision, citation), *remarks)),
            "",
            sep="\n",
        )


def _print_changes(changes: Sequence[RuleChange], one: str, other: str) -> None:
    if not changes:
        print(f"The law is the same on {one} and {other}")
        return
    print(f"  {one:<{_COLUMN_WIDTH}} | {other}\n")
    for change in (change for change in changes if change.reworded):
        print(_heading(change.declaration))
        sides = (
            [
                wrapped
                for line in _format_provisions(*side) or ["not in force"]
                for wrapped in textwrap.wrap(line, _COLUMN_WIDTH, subsequent_indent="      ")
            ]
            for side in ((change.before, change.authorities_before), (change.after, change.authorities_after))
        )
        print(
            *(
                f"  {left:<{_COLUMN_WIDTH}} | {right}".rstrip()
                for left, right in zip_longest(*sides, fillvalue="")
            ),
            "",
            sep="\n",
        )
    if indirect := [change.declaration.name for change in changes if not change.reworded]:
        print(textwrap.fill(f"Worded alike, but changed through what they read: {', '.join(indirect)}", 110))
