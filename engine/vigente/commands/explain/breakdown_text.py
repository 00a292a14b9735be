"""Lay out a breakdown as text."""

import textwrap
from collections.abc import Iterator, Sequence
from decimal import Decimal

from vigente.commands.explain.breakdown import Breakdown, Change, Part, Split
from vigente.commands.explain.text import WIDTH
from vigente.diagnostics import pluralise
from vigente.runtime.streams import printable

_MOST_PARTS = 12


def breakdown_text(breakdown: Breakdown) -> str:
    paragraphs = [
        [breakdown.headline, f"{breakdown.rulebook}, under {breakdown.scenario}"],
        textwrap.wrap(" ".join(breakdown.sentences), WIDTH, break_on_hyphens=False),
        *map(_change, breakdown.changes),
        *(_split(split, breakdown) for split in breakdown.splits if split.parts),
        _largest(breakdown),
    ]
    texts = ("\n".join(line.replace("\n", " ") for line in lines) for lines in paragraphs)
    return printable("\n\n".join(filter(None, texts))) + "\n"


def _change(change: Change) -> Iterator[str]:
    yield f"{change.rule}{f' ({change.title})' if change.title else ''}, {change.days}"
    for side, wordings in (("before", change.before), ("after", change.after)):
        yield from [f"  {side}: not in force"] * (not wordings)
        for index, wording in enumerate(wordings):
            yield f"  {'  or else' if index else side}: {wording.citation} ({wording.evidence})"
            yield from (f"      {line}" for line in wording.formula)
            yield from _quote(wording.quote)


def _split(split: Split, breakdown: Breakdown) -> Iterator[str]:
    parts, rest = split.parts, split.parts[_MOST_PARTS:]
    rows = [(part.name, part.amount, _remark(part)) for part in parts]
    if len(rest) > 1 and split.by not in ("fee", "month", "provision"):
        others = sum((part.amount for part in rest), Decimal(0))
        rows[_MOST_PARTS:] = [(f"{len(rest):,} others", others, "--json and --out FILE.html list them all")]
    yield f"By {split.by}"
    *lines, total = _align([*rows, ("in all", breakdown.amount, breakdown.unit)])
    for line, part in zip(lines, parts, strict=False):
        yield line
        yield from _quote(part.basis.quote if part.basis else "")
    yield total


def _remark(part: Part) -> str:
    evidence = f" ({part.basis.evidence})" if part.basis else ""
    return "; ".join(filter(None, (part.remark + evidence, pluralise(part.lines, "line"))))


def _largest(breakdown: Breakdown) -> Iterator[str]:
    if lines := breakdown.largest:
        yield "The largest lines"
        yield from _align(
            [
                (f"{', '.join(line.where.values())} {line.at}".strip(), line.amount, line.table)
                for line in lines
            ]
        )
        yield from ("", "To explain the first:", f"  {lines[0].command}")


def _align(rows: Sequence[tuple[str, Decimal, str]]) -> list[str]:
    cells = [(name, f"{amount:,f}", remark) for name, amount, remark in rows]
    names, amounts, _ = (max(map(len, column)) for column in zip(*cells, strict=True))
    return [f"  {name:<{names}}  {amount:>{amounts}}  {remark}".rstrip() for name, amount, remark in cells]


def _quote(text: str) -> list[str]:
    return (
        textwrap.wrap(f'"{text}"', WIDTH, initial_indent=" " * 6, subsequent_indent=" " * 7) if text else []
    )
