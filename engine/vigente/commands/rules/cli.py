"""`vigente rules`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from datetime import date
from itertools import zip_longest
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_law_options, law_options
from vigente.diagnostics import error, pluralise
from vigente.model.text import one_line

if TYPE_CHECKING:
    from vigente.compiler.analysis.chronology import Authority
    from vigente.compiler.analysis.consolidation import ProvisionHistory, RuleChange
    from vigente.model.acts import Citation, Declaration, Provision

_WIDTH, _COLUMN_WIDTH = 110, 56


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("rule", metavar="RULE", nargs="?", help="one rule; with no date, its history")
    parser.add_argument("--on", metavar="DATE", help="the delivery day (default: today)")
    parser.add_argument("--vs", metavar="DATE", help="show what differs on this other day")
    parser.add_argument("--out", metavar="FILE.html", help="write the law of the day as one page")
    parser.add_argument("--force", action="store_true", help="replace an earlier page")
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.rules.api import compare_rules, consolidated_law, history, rules

    rule, on, options = arguments.rule, arguments.on, law_options(arguments)
    if arguments.out and arguments.vs:
        raise error("bad-option", "--out writes the law of one day", hint="leave out --vs, or --out")
    if arguments.out:
        law = consolidated_law(rule, on=on, **options)
        law.write(arguments.out, force=arguments.force)
        print(f"Wrote {arguments.out}: {pluralise(len(law.sections), 'rule')} in force on {law.day}")
    elif arguments.vs:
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
    from vigente.commands.rules.law import facts

    name = declaration.name + (f"({', '.join(declaration.takes)})" if declaration.takes else "")
    return f"{name}: {declaration.title}" + (
        f" [{', '.join(known)}]" if (known := facts(declaration)) else ""
    )


def _format_provisions(provisions: Sequence[Provision], authorities: Sequence[Authority]) -> list[str]:
    return [
        line
        for provision, authority in zip(provisions, authorities, strict=True)
        for line in _format_provision(provision, authority.citation, authority.since)
    ]


def _format_provision(provision: Provision, citation: Citation, since: date | None = None) -> list[str]:
    lines = [f"{citation}{f', from {since}' if since else ''} ({citation.evidence})"]
    if provision.quote:
        lines += textwrap.wrap(
            f'"{one_line(provision.quote)}"', _WIDTH, initial_indent="  ", subsequent_indent="   "
        )
    lines += [f"  when {one_line(provision.when)}:"] if provision.when else []
    return lines + [f"{'    ' if provision.when else '  '}{line}" for line in provision.formula]


def _print_history(histories: Sequence[ProvisionHistory]) -> None:
    for history in histories:
        print(history.dates or f"never applied: {history.never}")
        citation = history.provision.citation
        remarks = [
            f"{label}: {one_line(text)}"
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
        print(
            textwrap.fill(f"Worded alike, but changed through what they read: {', '.join(indirect)}", _WIDTH)
        )
