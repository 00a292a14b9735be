"""Finds whether a file marks its decimals with a point or with a comma."""

from collections import Counter
from collections.abc import Iterable

import polars as pl

from vigente.diagnostics import VigenteError
from vigente.model.pieces import Origin
from vigente.readers.cells.distinct import BadCell
from vigente.readers.cells.numbers import MARK_NAMES, OTHER_MARK, Mark
from vigente.readers.formats.sheet import STORED

_SAMPLE_ROWS = 50_000
_USUAL_WITH: dict[str, Mark] = {",": ".", ";": ","}


def find_mark(batches: Iterable[pl.DataFrame], separator: str, origin: Origin) -> Mark:
    """The decimal mark, from batches that hold `row` and a file's columns of numbers.

    A figure like `1.5` or `0.125` proves the mark, and one like `1.250` could be read either way.
    The separator is a clue only for the mark that goes with it.
    """
    usual, evidence = _USUAL_WITH.get(separator), _Evidence(origin)
    for sample in (part for batch in batches for part in batch.iter_slices(_SAMPLE_ROWS)):
        for cells in sample.select(pl.col(pl.String)):
            evidence.add(cells, sample["row"])
        if proofs := +evidence.proofs:
            mark, count = proofs.most_common(1)[0]
            other = OTHER_MARK[mark]
            # One stray `1,5` must not multiply a whole column of figures like `74.278` by a thousand.
            if evidence.doubts[other] >= (count + evidence.doubts[mark]) * (1 if other == usual else 10):
                raise evidence.refusals[other]
            return mark
    for mark, refusal in evidence.refusals.items():
        if mark != usual:
            raise refusal
    return usual or "."


class _Evidence:
    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.proofs: Counter[Mark] = Counter()
        self.doubts: Counter[Mark] = Counter()
        self.refusals: dict[Mark, VigenteError] = {}

    def add(self, cells: pl.Series, rows: pl.Series) -> None:
        for mark, other in OTHER_MARK.items():
            if not cells.str.contains(mark, literal=True).any():
                continue
            one_group = cells.str.contains(
                rf"^[^0-9.,{STORED}]*[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}[^0-9.,eE]*$"
            )
            many_groups = cells.str.contains(rf"^[^0-9]*[0-9]{{1,3}}([{mark}][0-9]{{3}}){{2,}}\s*$")
            once_and_last = cells.str.contains(rf"^[^{mark}{STORED}]*[{mark}][0-9][^.,]*$")
            self.proofs[mark] += int((once_and_last & ~one_group).sum())
            self.proofs[other] += int(many_groups.sum())
            self.doubts[mark] += int(one_group.sum())
            if one_group.any() and mark not in self.refusals:
                index = one_group.arg_true()[0]
                self.refusals[mark] = _ambiguous(mark).at(self.origin, rows[index], cells.name, cells[index])


def _ambiguous(mark: Mark) -> BadCell:
    problem = f"and the file does not show whether its {MARK_NAMES[mark]} marks decimals or thousands"
    hint = "give a mapping (--map) that says `decimal: point` or `decimal: comma`"
    return BadCell("ambiguous-number", problem, hint)
