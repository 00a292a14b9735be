"""`explain`: how one figure came about."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from pathlib import Path
from typing import Unpack
from zoneinfo import ZoneInfo

from vigente.analyse.explanation.answer import Answer, answer, answer_as_run
from vigente.analyse.explanation.question import Question, read_time
from vigente.api.intake import Intake, Options, recalling, take_in
from vigente.api.options import File, Sources, paths, refuse_unknown, regime_for
from vigente.api.runs.reopening import is_stored_run, reopen
from vigente.check.lint import refuse_faulty_drafts
from vigente.check.regime import Regime
from vigente.diagnostics import error, listing
from vigente.evaluate.computation import Computation
from vigente.model.progress import silent
from vigente.writers.explanations import explanation_html, explanation_json, explanation_text
from vigente.writers.guard import OutputFile
from vigente.writers.signatures import is_our_explanation

Time = str | date | datetime
Where = Mapping[str, object]


@dataclass(frozen=True)
class Explained(Answer):
    """The derivation of one figure, as a tree under `root`, and in the forms that people pass on."""

    def text(self) -> str:
        return explanation_text(self)

    def json(self) -> str:
        return explanation_json(self)

    def html(self) -> str:
        return explanation_html(self)

    def write(self, file: File, *, force: bool = False) -> None:
        """Writes the page, the JSON or the text, by the file's ending. `force` replaces an earlier one."""
        forms = {".html": self.html, ".json": self.json, ".txt": self.text}
        if (form := forms.get(Path(file).suffix.lower())) is None:
            hint = f"end its name in {listing(forms, 'or')}"
            raise error("bad-option", f"cannot tell what to write in {file}", hint=hint)
        with OutputFile(Path(file), is_our_explanation, force).open() as staging:
            staging.write_text(form(), encoding="utf-8", newline="\n")


def explain(
    data: Sources,
    *,
    at: Time,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    minutes: int | None = None,
    full: bool = False,
    **options: Unpack[Options],
) -> Explained:
    """Explains one figure of `data`, or of the stored run in that folder.

    `at` is a local time within the period, or a day or a month. `where` names the member by its keys, and
    `unit` is short for one of them. With no `rule`, the figure is the last required column of the first
    table that fits. `minutes` chooses among lengths of period. With `full`, no sum is folded.
    """
    refuse_unknown(options, Options.__annotations__)
    regime, intake = _opened(data, options)
    question = _question(regime.rulebook.timezone, at, unit, where, rule, table, minutes)
    with recalling(intake.passed_over):
        found = answer_as_run(regime, intake.data, question, options.get("progress", silent), full=full)
    return _explained(replace(found, diagnostics=(*intake.passed_over, *found.diagnostics)))


def explain_in(
    computation: Computation,
    *,
    at: Time,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    minutes: int | None = None,
    full: bool = False,
) -> Explained:
    """As `explain`, within a computation that has already been settled."""
    question = _question(computation.days.zone, at, unit, where, rule, table, minutes)
    return _explained(answer(computation, question, full=full))


def _explained(found: Answer) -> Explained:
    return Explained(**{field.name: getattr(found, field.name) for field in fields(found)})


def _opened(data: Sources, options: Options) -> tuple[Regime, Intake]:
    given = [] if isinstance(data, Mapping) else paths(data)
    if not any(map(is_stored_run, given)):
        regime = regime_for(options)
        refuse_faulty_drafts(regime)
        return regime, take_in(data, regime.rulebook, options)
    if len(given) > 1 or any(value for name, value in options.items() if name != "progress"):
        hint = "give the folder alone; to try other rules or data, explain the data instead"
        raise error("bad-option", "a stored run is explained with its own data and options", hint=hint)
    stored = reopen(given[0], options.get("progress", silent))
    return stored.regime, stored.intake


def _question(
    zone: ZoneInfo,
    at: Time,
    unit: str | None,
    where: Where | None,
    rule: str | None,
    table: str | None,
    minutes: int | None,
) -> Question:
    keys = {name: str(value) for name, value in (where or {}).items()}
    if unit is not None and keys.setdefault("unit", unit) != unit:
        raise error("bad-option", f"the unit is both {unit} and {keys['unit']}", hint="give it once")
    return Question(*read_time(at, zone), keys, rule, table, minutes)
