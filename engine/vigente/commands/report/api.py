"""`report`: statistics and charts, for one scenario or two side by side."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Unpack

import polars as pl

from vigente.commands.diff.stored_runs import stored_rulebook
from vigente.commands.report.outline import ReportOutline, read_outline
from vigente.commands.report.page import render_report, report_outputs, write_report
from vigente.commands.report.study import Study, build_study
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words
from vigente.export.summary import Excerpt, Summary, Tabular
from vigente.loader.folders import shipped_rulebooks
from vigente.loader.rulebooks import load_rulebook
from vigente.model.rulebook import Rulebook
from vigente.pipeline import Session, load_inputs
from vigente.settlement.inputs import add_skipped_files
from vigente.settlement.options import (
    Day,
    File,
    LawOptions,
    Options,
    Sources,
    scenario_of,
)
from vigente.store.current_rules import current_rulebook
from vigente.store.stored_run import StoredRun

ACTUAL = "actual"


@dataclass(frozen=True, repr=False)
class Report(Tabular):
    """A report's tables and its page. `folder` is where the tables were written, if they were."""

    _study: Study
    folder: Path | None

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(self._study.tables)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self._study.diagnostics

    @property
    def payments(self) -> dict[str, list[str]]:
        """For each scenario, who pays whom, in words."""
        return {each.scenario: each.billing.sentences for each in self._study.surveys if each.billing}

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        return iter([self._study.tables[self._known(name)]])

    def html(self) -> str:
        return render_report(self._study)

    def _summary(self) -> Summary:
        study = self._study
        shown = [Excerpt.of("prices", study.tables["prices"], bars="mean")]
        if (changes := study.tables.get("changes")) is not None:
            shown.append(Excerpt.of("changes", changes, bars=changes.columns[-1]))
        scenarios = join_words(survey.scenario for survey in study.surveys)
        title = f"Report on {study.rulebook}: {study.days}, under {scenarios}"
        return Summary(title, [f"Tables: {join_words(self.tables)}."], shown, self.diagnostics)


def report(
    data: Sources,
    *,
    out: File | None = None,
    base: Day | File | None = None,
    beside: File | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Report:
    """Analyse `data`, or a stored run. With `out`, write that page, and its tables in a folder beside it.

    For two scenarios give `base`, which is "actual", the date whose rules it has, or a scenario; or
    `beside`, a second scenario to which the other options apply as they do to the first.
    """
    session = Session.open(data, options)
    outputs = None if out is None else report_outputs(Path(out), force, session.input_paths(base, beside))
    sides = _sides(options, base, beside)
    if run := session.stored_run:
        outline, timelines = _outline_and_laws(run, sides, own=0 if base is None else 1)
    else:
        outline, timelines = read_outline(session.rulebook), [session.resolve(side) for side in sides]
    if len({str(timeline.scenario) for timeline in timelines}) < len(timelines):
        hint = "give a scenario, such as --assume EVENT, or leave the second out; two files need two titles"
        raise error("same-scenario", f"both sides are {timelines[0].scenario}", hint=hint)
    for timeline in timelines:
        check_drafts(timeline)
    loaded = session.inputs if run else load_inputs(data, timelines[-1].rulebook, options)
    with add_skipped_files(loaded.skipped):
        result = build_study(timelines, loaded.data, outline, session.progress)
    result = replace(result, diagnostics=(*loaded.skipped, *result.diagnostics))
    if outputs is None:
        return Report(result, None)
    page, tables = outputs
    write_report(result, page, tables)
    return Report(result, tables.path)


def _sides(options: LawOptions, base: Day | File | None, beside: File | None) -> list[LawOptions]:
    if base is not None and beside is not None:
        raise too_many_scenarios()
    if base is None:
        return [options] if beside is None else [options, options | {"scenario": beside}]
    keep: LawOptions = {"keep": options.get("keep", ())}
    if isinstance(base, date) or (isinstance(base, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", base)):
        return [keep | {"rules_of": base}, options]
    return [{} if base == ACTUAL else keep | {"scenario": base}, options]


def _outline_and_laws(
    run: StoredRun, sides: list[LawOptions], own: int
) -> tuple[ReportOutline, list[LawTimeline]]:
    """The side at `own` is the run's law. The other is a scenario on the run's copy of the rules."""
    book, original = stored_rulebook(run), _original_rulebook(run)
    timelines = [
        run.timeline
        if index == own
        else build_timeline(book, scenario_of(side, original)).with_publication_of(run.timeline)
        for index, side in enumerate(sides)
    ]
    return read_outline(book, original), timelines


def _original_rulebook(run: StoredRun) -> Rulebook:
    """Return the run's rulebook as it is today or, if that is lost, the shipped one that it built on."""
    with suppress(VigenteError):
        return current_rulebook(run)
    book = run.timeline.rulebook
    shipped = [folder.name for folder in book.folders if folder.name in shipped_rulebooks()]
    return load_rulebook(shipped[-1]) if shipped else book


def too_many_scenarios() -> VigenteError:
    return error("too-many-scenarios", "a report has room for two scenarios", hint="use diff to compare more")
