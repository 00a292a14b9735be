"""Where the work stands, from what is quick to find out."""

from datetime import date

from vigente.diagnostics import VigenteError, join_words, pluralise
from vigente.workbench.state.bookkeeping import Bookkeeper
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.session import WorkbenchSession

_MAX_NAMED = 3


def standing(session: WorkbenchSession) -> dict[str, str]:
    """Return a sentence for each page, by its name."""
    files = [path for path, role in session.files.each().items() if role in ("data", "correction")]
    statements = [path.name for path in session.files.with_role("statement")]
    scenarios = len(session.memory.read().scenarios)
    return {
        "Data": f"{pluralise(len(files), 'file')} to settle on." if files else "No files yet.",
        "Settle": f"The statement and its lines, under {session.describe(session.choice())}.",
        "Ledger": _ledger(session),
        "Check": f"To check: {join_words(statements, most=_MAX_NAMED)}."
        if statements
        else "No statement to check yet.",
        "Law": "The rules in force on any day, with their articles.",
        "Edit": _drafts(session),
        "Compare": f"{pluralise(scenarios, 'scenario')} of your own."
        if scenarios
        else "No scenario of your own yet.",
    }


def unrecorded_months(session: WorkbenchSession, first: date, last: date) -> list[str]:
    """List the months of these days that the ledger has no version of."""
    recorded = {entry.month for entry in Bookkeeper(session).versions()}
    days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return sorted({f"{day:%Y-%m}" for day in days} - recorded)


def _ledger(session: WorkbenchSession) -> str:
    try:
        months = list(Bookkeeper(session).open().latest)
    except VigenteError as fault:
        return f"It cannot be read: {fault.diagnostics[0].message}."
    if not months:
        return "No month is recorded yet."
    return f"{pluralise(len(months), 'month')} recorded, up to {months[-1]}."


def _drafts(session: WorkbenchSession) -> str:
    drafts, saved = Drafts(session), session.drafts()
    if unsaved := [draft.name for draft in drafts.all() if draft.text.strip() and not drafts.is_saved(draft)]:
        return f"Not saved yet: {join_words(unsaved, most=_MAX_NAMED)}."
    return f"{pluralise(len(saved), 'draft')} in the folder." if saved else "No draft yet."
