"""Warnings that provisions carry for the runs that use them."""

from collections.abc import Iterable

from vigente.diagnostics import Diagnostic, warning
from vigente.model.acts import Provision


def caveats(used: Iterable[Provision]) -> list[Diagnostic]:
    """A formula for which a published value stood in is not among the `used` ones, so it does not warn."""
    flagged = sorted((p for p in used if p.warning), key=lambda p: (p.adopted, p.act, p.rule.offset))
    return [
        warning("caveat", f"{p.citation}: {p.warning}", notes=[f"the run uses {p.rule}"]) for p in flagged
    ]
