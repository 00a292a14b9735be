"""Lay out an explanation as an indented text tree."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from vigente.commands.explain.tree import Basis, Condition, Explanation, Rounding, SourceRows
from vigente.diagnostics import join_words
from vigente.runtime.streams import printable

WIDTH = 110
OF_FORMULAS = ("since", "not", "unsure", "formula", "=")
_MIN_WIDTH = 60
_MAX_RANGES = 6
_MODES = {
    "half_away": "half away from zero",
    "half_even": "half to even",
    "floor": "down",
    "ceiling": "up",
    "toward_zero": "toward zero",
    "away_from_zero": "away from zero",
}

Detail = tuple[str, str]
"""A line under a node: its tag, such as `law` or `rounded`, and its text."""


def as_text(root: Explanation) -> str:
    return printable("\n".join(_lines(root, "", "", "")))


def assumptions(root: Explanation) -> list[str]:
    """Return a closing paragraph that lists the assumed provisions used, if there are any."""
    lines = [
        textwrap.fill(
            f"{basis.rule} ({basis.citation}){f': {basis.source}' if basis.source else ''}",
            WIDTH,
            initial_indent="  ",
            subsequent_indent="    ",
        )
        for basis in root.bases()
        if basis.evidence == "assumed"
    ]
    return [printable("\n".join(["Assumed provisions used:", *lines]))] if lines else []


def name_of(node: Explanation, parent_subject: str) -> str:
    """Return the label, and the subject if that says something new."""
    return (
        node.label if node.subject in ("", parent_subject, node.label) else f"{node.label} [{node.subject}]"
    )


def _headline(node: Explanation, parent_subject: str) -> str:
    name = name_of(node, parent_subject)
    return f"{name} = {node.value}" if node.value else name


def aside(node: Explanation) -> str:
    """Return the remark that follows a node's value, such as the file and row that it came from."""
    if node.kind == "repeat":
        return "see above"
    if _is_row(node):
        return ", ".join(text for text in (node.worked, *node.notes) if text)
    sources = "; ".join(map(_format_source, node.sources))
    return f"published, {sources}" if node.published and sources else sources if node.kind != "rule" else ""


def details(node: Explanation) -> Iterator[Detail]:
    if _is_row(node):
        return
    if node.basis:
        yield "law", _format_basis(node.basis)
        yield from [("quote", f'"{node.basis.quote}"')] * bool(node.basis.quote)
        yield from _rivals(node.basis)
    yield from map(_condition, node.conditions)
    if node.formula and node.formula != node.value:
        yield "formula", node.formula
    if node.worked not in ("", node.formula, node.value):
        yield "=", node.worked
    yield from (("rounded", _rounding(rounding)) for rounding in node.roundings if rounding.changed)
    if node.kind == "rule":
        yield from (("reads", _format_source(source)) for source in node.sources)
    yield from (("note", note) for note in node.notes)


def _is_row(node: Explanation) -> bool:
    """Tell whether the node is a term named after its input row, which needs only one line."""
    named = node.kind == "term" and len(node.sources) == 1 and node.label.startswith(node.sources[0].file)
    return named and not node.roundings


def _format_basis(basis: Basis) -> str:
    return f"{basis.citation}{f', from {basis.since}' if basis.since else ''} ({basis.evidence})"


def _format_source(source: SourceRows) -> str:
    if not source.rows:
        return source.file
    ranges = join_words(_row_ranges(source.rows), most=_MAX_RANGES)
    return f"{source.file}, row{'s' * (len(source.rows) > 1)} {ranges}"


def _row_ranges(rows: Sequence[int]) -> Iterator[str]:
    """Join consecutive row numbers.

    >>> list(_row_ranges([2, 3, 4, 7]))
    ['2-4', '7']
    """
    for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
        first, *rest = (row for _, row in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)


def _rivals(basis: Basis) -> Iterator[Detail]:
    for rival in basis.rivals:
        if rival.standing == "not met":
            yield "skips", f"{rival.citation}, which {rival.reason}"
    outranked = [rival for rival in basis.rivals if rival.standing == "outranked"]
    for reason in dict.fromkeys(rival.reason for rival in outranked):
        yield "outranks", f"{'; '.join(r.citation for r in outranked if r.reason == reason)} ({reason})"
    for rival in basis.rivals:
        if rival.standing == "not in force":
            yield "inactive", f"{rival.citation}: {rival.reason}"


def _condition(condition: Condition) -> Detail:
    tag = {True: "since", False: "not", None: "unsure"}[condition.holds]
    return tag, f"{condition.formula}  (here {condition.here})" if condition.here else condition.formula


def _rounding(rounding: Rounding) -> str:
    by = f", by {_format_basis(rounding.basis)}" if rounding.basis else ""
    return f"{rounding.before} to {rounding.after}: step {rounding.step}, {_MODES[rounding.mode]}{by}"


def _lines(node: Explanation, parent_subject: str, first: str, rest: str) -> Iterator[str]:
    """Yield a subtree's lines, prefixed by `first` and then `rest`. Do not repeat the parent's subject."""
    line, remark = first + _headline(node, parent_subject), aside(node) or node.title
    margin = rest + ("|  " if node.parts else "   ")
    if remark and len(line + remark) > WIDTH:
        yield from (line, f"{margin}({remark})")
    else:
        yield f"{line}   ({remark})" if remark else line
    for tag, text in details(node):
        start = f"{'=':>9} " if tag == "=" else f"{tag + ':':<9} "
        wrapped = textwrap.wrap(
            text,
            max(_MIN_WIDTH, WIDTH - len(margin)),
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_on_hyphens=False,
            break_long_words=False,
        )
        yield from (margin + line for line in wrapped)
    for index, child in enumerate(node.parts, start=1):
        last = index == len(node.parts)
        yield from _lines(
            child, node.subject, rest + ("`- " if last else "+- "), rest + ("   " if last else "|  ")
        )
