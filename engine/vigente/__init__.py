"""Regulation as versioned YAML, applied exactly and explained. Only the names in `__all__` are public.

Each is imported when first used, so that starting the command line costs nothing.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

# Plans are compiled and evaluated by recursion, and the deepest that the compiler allows needs this much.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 10_000))

__version__ = "0.1.0"
__all__ = [
    "Diagnostic",
    "Diff",
    "Result",
    "VigenteError",
    "approve",
    "audit",
    "check_rules",
    "consolidated_law",
    "demo",
    "diff",
    "explain",
    "explain_cause",
    "init",
    "inspect",
    "ledger_add",
    "ledger_due",
    "ledger_log",
    "ledger_verify",
    "open_run",
    "pin",
    "reconcile",
    "replay",
    "report",
    "review",
    "run",
    "run_cases",
    "sweep",
    "upgrade",
]

if TYPE_CHECKING:
    from vigente.commands.approve.api import approve
    from vigente.commands.audit.api import audit
    from vigente.commands.check.api import check_rules
    from vigente.commands.demo.api import demo
    from vigente.commands.diff.api import diff
    from vigente.commands.diff.result import Diff
    from vigente.commands.explain.api import explain, explain_cause
    from vigente.commands.init.api import init
    from vigente.commands.inspect.api import inspect
    from vigente.commands.ledger.api import ledger_add, ledger_due, ledger_log, ledger_verify
    from vigente.commands.pin.api import pin
    from vigente.commands.reconcile.api import reconcile
    from vigente.commands.replay.api import replay
    from vigente.commands.report.api import report
    from vigente.commands.review.api import review
    from vigente.commands.rules.api import consolidated_law
    from vigente.commands.run.api import run
    from vigente.commands.sweep.api import sweep
    from vigente.commands.test.api import run_cases
    from vigente.commands.upgrade.api import upgrade
    from vigente.diagnostics import Diagnostic, VigenteError
    from vigente.settlement.result import Result
    from vigente.store.stored_result import open_run
else:
    _HOMES = {
        **{f"commands.{name}.api": (name,) for name in __all__ if name.islower() and "_" not in name},
        "commands.check.api": ("check_rules",),
        "commands.explain.api": ("explain", "explain_cause"),
        "commands.rules.api": ("consolidated_law",),
        "commands.ledger.api": ("ledger_add", "ledger_due", "ledger_log", "ledger_verify"),
        "commands.test.api": ("run_cases",),
        "commands.diff.result": ("Diff",),
        "settlement.result": ("Result",),
        "store.stored_result": ("open_run",),
        "diagnostics": ("Diagnostic", "VigenteError"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"vigente.{module}"), name)
        raise AttributeError(f"vigente has no public name {name}")

    def __dir__() -> list[str]:
        return list(__all__)
