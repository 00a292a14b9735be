"""What every command says about the provisions, published values and tables that its figures rest on."""

from collections.abc import Iterable

from vigente.analyse.publication import undated_published
from vigente.data.table import Dataset
from vigente.diagnostics import Diagnostic, warning
from vigente.evaluate.computation import Computation
from vigente.evaluate.findings import Usage
from vigente.model.acts import Provision


def notices(usage: Usage, data: Dataset, computation: Computation | None = None) -> list[Diagnostic]:
    """Caveats and the tables' notices. With a `computation` that relied on published values, their doubts."""
    return [
        *(undated_published(computation, usage.published) if computation else ()),
        *_caveats(usage.provisions),
        *(notice for name in sorted(usage.tables) for notice in data.tables[name].notices),
    ]


def _caveats(used: Iterable[Provision]) -> list[Diagnostic]:
    """A formula for which a published value stood in is not among the `used` ones, so it does not warn."""
    flagged = sorted((p for p in used if p.warning), key=lambda p: (p.adopted, p.act, p.rule.offset))
    return [
        warning("caveat", f"{p.citation}: {p.warning}", notes=[f"the run uses {p.rule}"]) for p in flagged
    ]
