"""The function `check_rules`."""

from typing import Unpack

from vigente.compiler.analysis.drafts import check_timeline
from vigente.diagnostics import Diagnostic, VigenteError
from vigente.pipeline import Session
from vigente.settlement.options import LawOptions

_USAGE_ERRORS = ("unknown-rulebook", "unreadable-file")


def check_rules(**options: Unpack[LawOptions]) -> list[Diagnostic]:
    """Check the law of every day. Return the faults, and notes on what each draft displaces."""
    session = Session.without_data(options)
    try:
        return check_timeline(session.resolve(options))
    except VigenteError as fault:
        if any(diagnostic.code in _USAGE_ERRORS or not diagnostic.places for diagnostic in fault.diagnostics):
            raise
        return list(fault.diagnostics)
