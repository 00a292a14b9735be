"""Adopt the best hypothesis, and go on with what is left."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
import polars as pl

from vigente.commands.reconcile.diagnosis.evidence import Outcome, is_convincing
from vigente.commands.reconcile.diagnosis.fitting import LINE, MEMBER, Fit, Fitter, Trial
from vigente.commands.reconcile.diagnosis.formulas import Formulas
from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions, Hypothesis, Reproduction
from vigente.commands.reconcile.diagnosis.laws import other_laws
from vigente.commands.reconcile.diagnosis.readings import OtherReadings, other_readings
from vigente.commands.reconcile.diagnosis.registers import other_entries
from vigente.commands.reconcile.diagnosis.series import Series
from vigente.commands.reconcile.diagnosis.validation import Validator, Verdicts
from vigente.diagnostics import VigenteError
from vigente.model.acts import Provision
from vigente.runtime.progress import Progress

_MOST_STEPS = 12
_MOST_FINALISTS = 6
_MOST_ALTERNATIVES = 3
_LEAD_SHARE = _CLEAR_SHARE = 0.5
_CLEAR_HIT_RATE = 0.95
_ROUNDING_STEPS = 100


@dataclass(frozen=True, eq=False)
class Step:
    """An adopted hypothesis, with all before it in its `assumptions`. `alternatives` give the same lines."""

    words: str
    alternatives: tuple[str, ...]
    provisions: tuple[Provision, ...]
    reproductions: tuple[Reproduction, ...]
    assumptions: Assumptions
    verdicts: Verdicts


@dataclass(frozen=True, eq=False)
class _Finalist:
    """What is remembered of a trial, whose fit takes far more room."""

    hypothesis: Hypothesis
    outcome: Outcome
    settles: bool

    @staticmethod
    def of(fitter: Fitter, before: Fit, trial: Trial) -> "_Finalist":
        return _Finalist(trial.hypothesis, Outcome.of(fitter, before, trial.fit), fitter.settles(trial.fit))


def explain(
    validator: Validator, assumptions: Assumptions, disputed: pl.Series, progress: Progress
) -> Iterator[tuple[Step, pl.Series]]:
    """Yield each step with the disputed lines that it accounts for.

    A line goes to the step that puts its money right or, if that was right, its other figures.
    """
    verdicts, steps, latest = [validator.verdicts(assumptions)], list[Step](), assumptions
    while ((last := verdicts[-1]).at_all & disputed).any() and len(steps) < _MOST_STEPS:
        progress("diagnosing", 0, 1)
        fitter = validator.fitter(last.in_money if last.in_money.any() else last.at_all)
        number = 1 + sum(len(each.reproductions) for each in steps)
        fit, search = fitter.baseline(latest), Search(fitter, validator, last, progress)
        if not (step := search.next_step(fit, number) if fit.wrong.any() else None):
            break
        steps.append(step)
        verdicts.append(step.verdicts)
        latest = step.assumptions
    wrong = [each.in_money.zip_with(verdicts[0].in_money, each.at_all) for each in verdicts]
    left = disputed & wrong[0] & ~wrong[-1]
    for step, still in zip(steps, wrong[1:], strict=True):
        yield replace(step, provisions=_without_drafts(step, steps, assumptions)), left & ~still
        left = left & still


@dataclass(frozen=True, eq=False)
class Search:
    """Looks among the `fitter`'s lines for one step that improves on the `verdicts` of all the lines."""

    fitter: Fitter
    validator: Validator
    verdicts: Verdicts
    progress: Progress

    def next_step(self, before: Fit, number: int) -> Step | None:
        """Find a convincing step. Two faults can hide each other, so failing that, follow the best lead."""
        finalists, lead = self._screen(before)
        if (step := self._choose(before, finalists, number)) or lead is None:
            return step
        if not (adopted := self._adopt(lead, number)):
            return None
        fit, reproduction = adopted
        if second := self._choose(fit, self._screen(fit)[0], number + 1):
            outcome = Outcome.of(self.fitter, before, self.fitter.baseline(second.assumptions))
            if is_convincing(self.fitter, before, outcome, lead.fitted_bits):
                return replace(
                    second,
                    words=f"{lead.words}, together with: {second.words}",
                    provisions=lead.provisions + second.provisions,
                    reproductions=(reproduction, *second.reproductions),
                )
        return None

    def _screen(self, whole: Fit) -> tuple[list[_Finalist], Hypothesis | None]:
        """Try hypotheses on a sample. Return the most promising, and the lead that most narrows the gaps."""
        fitter = self.fitter.sample(whole)
        before = fitter.baseline(whole.assumptions)
        finalists: list[_Finalist] = []
        lead, least = None, _LEAD_SHARE * np.abs(fitter.gap(before)).sum()
        families = self._families(fitter, before)
        for done, family in enumerate(families):
            for trial in family():
                self.progress("diagnosing", done, len(families))
                if (finalist := _Finalist.of(fitter, before, trial)).outcome.is_promising:
                    finalists = _best_first([*finalists, finalist])[:_MOST_FINALISTS]
                if (left := np.abs(fitter.gap(trial.fit)).sum()) < least:
                    lead, least = trial.hypothesis, left
            if finalists and _is_clear(fitter, before, finalists[0]):
                break
        if fitter is not self.fitter:
            self.fitter.baseline(whole.assumptions)
            again = (trial for each in finalists for trial in self.fitter.attempt(each.hypothesis))
            trials = chain(again, other_readings(self.fitter, whole))
            finalists = [_Finalist.of(self.fitter, whole, trial) for trial in trials]
        return finalists, lead

    def _families(self, fitter: Fitter, before: Fit) -> list[Callable[[], Iterator[Trial]]]:
        """The kinds of hypothesis, the likeliest first. Those that are often equal are tried together."""
        series, formulas = Series(fitter, before, self.validator.stated), Formulas(fitter, before)
        entries, readings = partial(other_entries, fitter, before), partial(other_readings, fitter, before)
        volume = fitter.columns.volume
        misread = before.wrong[:, fitter.fields.index(volume)] if volume else np.zeros(1, bool)
        is_theirs = before.parts[MEMBER].is_in(suspects := fitter.suspects(before))
        # Where all of a member's volumes differ, one cause is a better reason than that many readings.
        is_wholesale = misread.sum() > _CLEAR_SHARE * before.parts.filter(is_theirs)[LINE].n_unique()

        def laws() -> Iterator[Trial]:
            return chain(other_laws(fitter, before), formulas.other_parameters())

        likely: dict[Callable[[], Iterator[Trial]], object] = {
            series.misprints: True,
            series.other_inputs: is_wholesale,
            readings: misread.any(),
            formulas.other_roundings: np.abs(fitter.gap(before)).max() <= _ROUNDING_STEPS * fitter.step,
            entries: len(suspects) == 1,
            laws: True,
            formulas.other_literals: True,
        }
        return [*filter(likely.get, likely), *(each for each in reversed(likely) if not likely[each])]

    def _choose(self, before: Fit, finalists: Sequence[_Finalist], number: int) -> Step | None:
        """Adopt the best that is convincing, once its own file has been seen to give the same lines."""
        outcomes = [(each.hypothesis, each.outcome) for each in _best_first(finalists)]
        outcomes = [(h, o) for h, o in outcomes if is_convincing(self.fitter, before, o, h.fitted_bits)]
        for best, outcome in outcomes:
            if not (adopted := self._adopt(best, number)):
                continue
            fit, reproduction = adopted
            if Outcome.of(self.fitter, before, fit).rank == outcome.rank and (
                verdicts := self._validate(fit)
            ):
                equal = (
                    h.words
                    for h, o in outcomes
                    if o.rank == outcome.rank and (o.fixed == outcome.fixed).all()
                )
                others = [words for words in dict.fromkeys(equal) if not words.startswith(best.words)]
                alternatives = tuple(others[:_MOST_ALTERNATIVES])
                return Step(
                    best.words, alternatives, best.provisions, (reproduction,), fit.assumptions, verdicts
                )
        return None

    def _adopt(self, hypothesis: Hypothesis, number: int) -> tuple[Fit, Reproduction] | None:
        try:
            if self.validator.is_long and isinstance(hypothesis, OtherReadings):
                hypothesis = hypothesis.on_all_lines(self.validator)
            assumptions, reproduction = hypothesis.adopt(number)
            return self.fitter.baseline(assumptions), reproduction
        except VigenteError:
            return None

    def _validate(self, fit: Fit) -> Verdicts | None:
        """Return the verdicts of all the lines, if what fits those searched also holds for them."""
        try:
            verdicts = self.validator.verdicts(fit.assumptions)
        except VigenteError:
            return None
        return verdicts if self.validator.holds(self.verdicts, verdicts) else None


def _without_drafts(step: Step, steps: Sequence[Step], assumptions: Assumptions) -> tuple[Provision, ...]:
    """A step's provisions. For one of an earlier step's draft, give the law that the draft restated."""
    acts = {act.number for act in assumptions.timeline.rulebook.acts}
    drafted = {each.rule for each in step.provisions if each.citation.act not in acts}
    restated = (each for other in steps for each in other.provisions if each.rule in drafted)
    return tuple(dict.fromkeys(each for each in (*step.provisions, *restated) if each.citation.act in acts))


def _best_first(finalists: Sequence[_Finalist]) -> list[_Finalist]:
    return sorted(finalists, key=lambda each: each.outcome.rank, reverse=True)


def _is_clear(fitter: Fitter, before: Fit, best: _Finalist) -> bool:
    """Whether a hypothesis is so good that other kinds need no trial: it fixes most lines, and misses few."""
    outcome = best.outcome
    wrong = (before.wrong if outcome.sizes is None else before.wrong[:, fitter.charges]).any(axis=1)
    is_most = outcome.fixed.sum() >= max(_CLEAR_SHARE * wrong.sum(), _CLEAR_HIT_RATE * outcome.moved.sum())
    return best.settles or (bool(is_most) and is_convincing(fitter, before, outcome, 0))
