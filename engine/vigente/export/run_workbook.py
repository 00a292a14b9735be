"""A run as one workbook: a summary, its tables, the rules used, the warnings and the inputs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from vigente.diagnostics import pluralise
from vigente.export.bills import describe_statement
from vigente.export.payments import sign_convention
from vigente.export.record import JsonObject
from vigente.export.workbook import Worksheet, inputs_sheet, rules_sheet, write_workbook
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputFile
from vigente.model.text import one_line

TableReader = Callable[[str], Iterable[pl.DataFrame]]


@dataclass(frozen=True)
class RunOverview:
    """The workbook's content other than the tables. `messages` are diagnostics in the form of `run.json`."""

    engine: str
    rulebook: Rulebook
    scenario: str
    days: DayRange
    rows: Mapping[str, int]
    provisions: Sequence[Provision]
    published: Sequence[str]
    messages: Sequence[JsonObject]
    inputs: Callable[[], Iterable[InputFile]]

    def who_pays(self, frames: TableReader) -> list[str]:
        """Word the statement as payments, if the run has one and the rulebook says who pays."""
        statement = self.rulebook.statement
        if statement is None or statement.name not in self.rows:
            return []
        return describe_statement(self.rulebook, pl.concat(frames(statement.name)))


def write_run_workbook(path: Path, overview: RunOverview, frames: TableReader) -> None:
    outputs = overview.rulebook.outputs
    names = sorted(overview.rows, key=lambda name: not outputs[name].sums)
    sheets = [
        _summary_sheet(overview, names, frames),
        *(Worksheet(name, frames(name)) for name in names),
        rules_sheet(overview.provisions, _published_notes(overview)),
        _warnings_sheet(overview.messages),
        inputs_sheet(overview.inputs()),
    ]
    write_workbook(path, sheets)


def _summary_sheet(overview: RunOverview, names: Sequence[str], frames: TableReader) -> Worksheet:
    rulebook = overview.rulebook
    assumed = sum(provision.citation.evidence == "assumed" for provision in overview.provisions)
    warnings = sum(message["severity"] == "warning" for message in overview.messages)
    payments = overview.who_pays(frames)
    notes = [
        f"{rulebook.title}: {overview.days}, under {overview.scenario}",
        *payments,
        sign_convention(rulebook.payments) if payments else "",
        one_line(rulebook.about),
        *(_describe_table(name, overview) for name in names),
        f"The figures rest on {pluralise(len(overview.provisions), 'provision')}, {assumed} of them assumed.",
        *_published_notes(overview),
        f"The run gave {pluralise(warnings, 'warning')}.",
        f"Computed by vigente {overview.engine} from the rulebook {rulebook.name}.",
        f"Times are local to {rulebook.timezone}, each with its offset from UTC in the next column.",
    ]
    summaries = [name for name in names if rulebook.outputs[name].sums]
    sums = sorted(summaries, key=lambda name: rulebook.outputs[name] is not rulebook.statement)[:1]
    notes += [f"Totals of {name}:" for name in sums]
    totals = [pl.concat(frames(name)).drop(rulebook.outputs[name].key_names).sum() for name in sums]
    return Worksheet("summary", totals, [note for note in notes if note])


def _describe_table(name: str, overview: RunOverview) -> str:
    title = overview.rulebook.outputs[name].title
    return f"{name} ({pluralise(overview.rows[name], 'row')})" + (f": {title}" if title else "")


def _published_notes(overview: RunOverview) -> list[str]:
    names = ", ".join(overview.published)
    return [f"Published values were used in place of the formulas for: {names}."] if names else []


def _warnings_sheet(messages: Sequence[JsonObject]) -> Worksheet:
    headers = ["severity", "code", "message", "detail", "hint"]
    frame = pl.DataFrame(
        list(_warning_rows(messages)), schema=dict.fromkeys(headers, pl.String), orient="row"
    )
    return Worksheet("warnings", [frame], [] if messages else ["The run gave no warning and no note."])


def _warning_rows(messages: Sequence[JsonObject]) -> Iterator[list[str]]:
    """Yield a row for each place or note, since a list of gaps can exceed a cell's length limit."""
    for message in messages:
        for detail in [*message["places"], *message["notes"]] or [""]:
            texts = (message["severity"], message["code"], message["message"], detail, message["hint"])
            yield [text.encode(errors="replace").decode() for text in texts]
