"""A sweep of the session's data, asked for as a form asks."""

import re
from dataclasses import dataclass, replace

from vigente.commands.sweep.api import sweep_sides
from vigente.commands.sweep.groups import check_groups
from vigente.commands.sweep.report import SweepReport
from vigente.commands.sweep.timelines import check_variation
from vigente.commands.sweep.values import read_variation
from vigente.diagnostics import error
from vigente.export.headings import Headings
from vigente.model.rulebook import Rulebook
from vigente.model.tables import TableShape
from vigente.runtime.progress import Progress
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.kept_runs import Base, KeptRun, against_run
from vigente.workbench.state.session import ScenarioChoice, WorkbenchSession
from vigente.workbench.state.wording import errors_in_words

# In `1,2,3` the commas part values, but not if a unit or a semicolon follows.
_DECIMAL_COMMA = re.compile(r"\d,\d+ *(?:[%;]|[^\W\d])|;.*\d,\d")


@dataclass(frozen=True)
class SweepQuestion:
    """A rule, its values as a range or as a list, and the column by which to tell winners from losers."""

    rule: str = ""
    first: str = ""
    last: str = ""
    step: str = ""
    listed: str = ""
    by: str = ""

    def values(self) -> str:
        ends = [part.strip() for part in (self.first, self.last, self.step)]
        if not self.rule:
            raise error("bad-option", "no rule is chosen", hint="choose the rule whose values to try")
        if self.listed.strip() and any(ends):
            raise error("bad-option", "the values are given twice", hint="empty the range or the list")
        if not (self.listed.strip() or all(ends)):
            hint = "fill in From, To and Step, each with its unit, or list the values with commas between"
            raise error("bad-option", "there are no values to try", hint=hint)
        if _DECIMAL_COMMA.search(self.listed):
            hint = "write decimals with a point, and a space after each comma between values"
            raise error("bad-option", "a value in the list seems to have a decimal comma", hint=hint)
        return self.listed.strip().replace(";", ",") or "{}..{}:{}".format(*ends)


def sweep(
    session: WorkbenchSession,
    choices: tuple[Base, ScenarioChoice],
    question: SweepQuestion,
    figure: Figure,
    progress: Progress,
) -> SweepReport:
    """Try each value on top of the second choice, against the first."""
    variation, by = read_variation({question.rule: question.values()}), [question.by] * bool(question.by)
    base, choice = choices
    timeline = session.open(choice).timeline
    headings = Headings(timeline.rulebook)
    with errors_in_words(headings):
        check_variation(timeline, variation)
        check_groups(timeline.rulebook, by)
    if isinstance(base, KeptRun):
        sides, request = against_run(session, base, choice, progress)
        notices = [*request.inputs.skipped, *request.notices()]
    else:
        (old, _old_inputs), (new, inputs) = session.side(base, progress), session.side(choice, progress)
        sides, notices = (old, new), [*inputs.skipped]
    with errors_in_words(headings):
        report = sweep_sides(sides, variation, by, figure.table, figure.column, progress)
    return replace(report, diagnostics=(*notices, *report.diagnostics))


def variable_rules(book: Rulebook) -> dict[str, str]:
    """Map each rule that can be given a value to its label."""
    rules = (rule for rule in book.declarations.values() if not rule.takes)
    return {str(r.name): f"{r.title} ({r.name})" if r.title else str(r.name) for r in rules}


def group_columns(book: Rulebook) -> list[str]:
    """List the columns by which members can be grouped, and then the units of time."""
    registers = (table for table in book.inputs.values() if table.shape == TableShape.REGISTER)
    columns = [column for table in registers for column in (*table.keys, *table.columns)]
    names = [key for table in book.outputs.values() if not table.level.rows for key in table.level.keys]
    names += [column.name for column in columns if column.kind != "number"]
    return [*dict.fromkeys(map(str, names)), "month", "day"]
