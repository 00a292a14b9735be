"""An explanation as lines to read."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from vigente.commands.explain.tree import Basis, Condition, Explanation, Rounding, SourceRows
from vigente.diagnostics import join_words

WIDTH = 110
OF_FORMULAS = ("since", "not", "unsure", "formula", "=")
_NARROWEST = 60
_MOST_RANGES = 6
_MODES = {
    "half_away": "half away from zero",
    "half_even": "half to even",
    "floor": "down",
    "ceiling": "up",
    "toward_zero": "toward zero",
    "away_from_zero": "away from zero",
}

Detail = tuple[str, str]
"""A line about a step: what kind of thing it says, and what it says."""


def as_text(root: Explanation) -> str:
    return printable("\n".join(_lines(root, "", "", "")))


def printable(text: str) -> str:
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


def assumptions(root: Explanation) -> list[str]:
    """A closing paragraph on the assumed provisions, if the figure rests on any."""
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


def _headline(step: Explanation, understood: str) -> str:
    name = step.label if step.subject in ("", understood) else f"{step.label} [{step.subject}]"
    return f"{name} = {step.value}" if step.value else name


def aside(step: Explanation) -> str:
    """What follows the value on its line: where it was read, or what it is."""
    if step.kind == "repeat":
        return "see above"
    if _is_row(step):
        return ", ".join(words for words in (step.worked, *step.notes) if words)
    read = "; ".join(map(source_words, step.sources))
    return f"published, {read}" if step.published and read else read if step.kind != "rule" else ""


def details(step: Explanation) -> Iterator[Detail]:
    if _is_row(step):
        return
    if step.basis:
        yield "law", basis_words(step.basis)
        yield from _rivals(step.basis)
    yield from map(_condition, step.conditions)
    if step.formula and step.formula != step.value:
        yield "formula", step.formula
    if step.worked not in ("", step.formula, step.value):
        yield "=", step.worked
    yield from (("rounded", _rounding(rounding)) for rounding in step.roundings if rounding.changed)
    if step.kind == "rule":
        yield from (("reads", source_words(source)) for source in step.sources)
    yield from (("note", note) for note in step.notes)


def _is_row(step: Explanation) -> bool:
    """A term that is named after its row, and needs only one line."""
    named = step.kind == "term" and len(step.sources) == 1 and step.label.startswith(step.sources[0].file)
    return named and not step.roundings


def basis_words(basis: Basis) -> str:
    return f"{basis.citation}{f', from {basis.since}' if basis.since else ''} ({basis.evidence})"


def source_words(source: SourceRows) -> str:
    if not source.rows:
        return source.file
    return f"{source.file}, row{'s' * (len(source.rows) > 1)} {join_words(_ranges(source.rows), most=_MOST_RANGES)}"


def _ranges(rows: Sequence[int]) -> Iterator[str]:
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
    word = {True: "since", False: "not", None: "unsure"}[condition.holds]
    return word, f"{condition.formula}  (here {condition.here})" if condition.here else condition.formula


def _rounding(rounding: Rounding) -> str:
    by = f", by {basis_words(rounding.basis)}" if rounding.basis else ""
    return f"{rounding.before} to {rounding.after}: step {rounding.step}, {_MODES[rounding.mode]}{by}"


def _lines(step: Explanation, understood: str, first: str, rest: str) -> Iterator[str]:
    """The member of the step above is `understood`, and not named again."""
    line, remark = first + _headline(step, understood), aside(step) or step.title
    margin = rest + ("|  " if step.parts else "   ")
    if remark and len(line + remark) > WIDTH:
        yield from (line, f"{margin}({remark})")
    else:
        yield f"{line}   ({remark})" if remark else line
    for word, words in details(step):
        start = f"{'=':>9} " if word == "=" else f"{word + ':':<9} "
        wrapped = textwrap.wrap(
            words,
            max(_NARROWEST, WIDTH - len(margin)),
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_on_hyphens=False,
            break_long_words=False,
        )
        yield from (margin + line for line in wrapped)
    for index, part in enumerate(step.parts, start=1):
        last = index == len(step.parts)
        yield from _lines(
            part, step.subject, rest + ("`- " if last else "+- "), rest + ("   " if last else "|  ")
        )
