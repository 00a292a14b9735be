"""Regulation as versioned YAML, applied exactly and explained. Only the names in `__all__` are public.

Each is imported when first used, so that starting the command line costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "Diagnostic",
    "Diff",
    "Result",
    "VigenteError",
    "approve",
    "audit",
    "check_rules",
    "demo",
    "diff",
    "explain",
    "init",
    "inspect",
    "reconcile",
    "replay",
    "report",
    "run",
    "run_cases",
]

if TYPE_CHECKING:
    from vigente.api.approving import approve
    from vigente.api.auditing import audit
    from vigente.api.authoring import check_rules
    from vigente.api.diff_result import Diff
    from vigente.api.diffing import diff
    from vigente.api.explaining import explain
    from vigente.api.inspecting import inspect
    from vigente.api.reconciling import reconcile
    from vigente.api.replaying import replay
    from vigente.api.reporting import report
    from vigente.api.result import Result
    from vigente.api.running import run
    from vigente.api.starting import demo, init
    from vigente.api.testing import run_cases
    from vigente.diagnostics import Diagnostic, VigenteError
else:
    _HOMES = {
        "api.approving": ("approve",),
        "api.auditing": ("audit",),
        "api.authoring": ("check_rules",),
        "api.diff_result": ("Diff",),
        "api.diffing": ("diff",),
        "api.explaining": ("explain",),
        "api.inspecting": ("inspect",),
        "api.reconciling": ("reconcile",),
        "api.replaying": ("replay",),
        "api.reporting": ("report",),
        "api.result": ("Result",),
        "api.running": ("run",),
        "api.starting": ("demo", "init"),
        "api.testing": ("run_cases",),
        "diagnostics": ("Diagnostic", "VigenteError"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"vigente.{module}"), name)
        raise AttributeError(f"vigente has no public name {name}")

    def __dir__() -> list[str]:
        return list(__all__)
