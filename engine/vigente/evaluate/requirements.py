"""Requirements as tables, and the enforcement of those that stop a run or warn."""

from collections.abc import Iterator
from datetime import date, datetime

import polars as pl

from vigente.data.table import KEY
from vigente.diagnostics import Diagnostic, Place, VigenteError, listing
from vigente.evaluate.computation import Computation
from vigente.model.acts import Declaration
from vigente.model.calendar import instant_of, spoken
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.text import Text

OUTCOME = "outcome"


def requirement_table(declaration: Declaration, computation: Computation, *extra: OutputColumn) -> Output:
    """A table of the requirement's outcome, for the members and periods that the run settles."""
    book, leading = computation.regime.rulebook, computation.data.leading
    columns = (OutputColumn(OUTCOME, Text(declaration.name), required=False), *extra)
    used_by = leading.spec.key_names[0] if leading else None
    return Output(
        declaration.name, columns, book.level_of(declaration.name).storage, declaration.time, used_by=used_by
    )


def enforce(computation: Computation) -> list[Diagnostic]:
    """Raises for a breach that stops a run, and gives the warnings. What cannot be tested is no breach."""
    found = list(_breaches(computation))
    if stops := [diagnostic for diagnostic in found if diagnostic.severity == "error"]:
        raise VigenteError(*stops)
    return found


def _breaches(computation: Computation) -> Iterator[Diagnostic]:
    for name, declaration in computation.regime.rulebook.declarations.items():
        requirement = declaration.requirement
        in_force = [provision for stretch in computation.stretches for provision in stretch.plan.law[name]]
        if not requirement or requirement.on_breach == "audit" or not in_force:
            continue
        output = requirement_table(declaration, computation)
        keys = list(output.level.keys)
        frames = computation.frames(output, traced=False, summing=[OUTCOME] * requirement.totalled)
        parts = [_breached(frame, keys, requirement.totalled) for frame in frames]
        if (breaches := pl.concat(parts)).height:
            examples = [_example(row, keys, computation) for row in breaches.head(3).to_dicts()]
            more = f" ({breaches.height:,} in all)" if breaches.height > 3 else ""
            yield Diagnostic(
                "requirement",
                f"{declaration.title[:1].lower()}{declaration.title[1:]}" or f"{name} is not met",
                tuple(_first_row(breaches, keys, computation)),
                (f"not met {listing(examples)}{more}", f"required by {name} ({in_force[0].citation})"),
                requirement.hint,
                "error" if requirement.on_breach == "stop" else "warning",
            )


def _breached(frame: pl.DataFrame, keys: list[str], totalled: bool) -> pl.DataFrame:
    figure = frame.columns[-1]
    if not totalled or frame[figure].dtype == pl.String:
        return frame.filter(pl.col(figure) == "breached")
    totals = frame.group_by(keys or [pl.lit(0)], maintain_order=True).agg(pl.col(figure).sum().alias("total"))
    return totals.filter(pl.col("total") > 0)


def _example(row: dict[str, object], keys: list[str], computation: Computation) -> str:
    words = [f"for {', '.join(str(row[key]) for key in keys)}"] if keys else []
    when = row.get("start") or row.get("day") or row.get("month")
    if isinstance(when, datetime):
        words.append(f"on {spoken(instant_of(when), computation.days.zone)}")
    elif isinstance(when, date | str):
        words.append(f"on {when}")
    return " ".join([*words, *([f"(the total is {row['total']})"] if "total" in row else [])])


def _first_row(breaches: pl.DataFrame, keys: list[str], computation: Computation) -> Iterator[Place]:
    """Where the first member in breach begins in the leading table, if it is one of that table's."""
    leading = computation.data.leading
    if leading and tuple(keys) == leading.spec.key_names:
        code = leading.codes[breaches.select(keys).row(0)]
        block = next(block for block in leading.blocks if code in block.codes)
        yield from map(leading.place, block.read().filter(pl.col(KEY) == code).head(1).to_dicts())
