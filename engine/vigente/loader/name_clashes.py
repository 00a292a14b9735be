"""Let a rule that a release adds to a shipped rulebook give way to a user's own use of its name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from vigente.loader.declarations import declares_otherwise
from vigente.loader.scalars import get_flag
from vigente.model.acts import Act, Provision
from vigente.model.rulebook import Output
from vigente.model.text import SourceStr


def displaced_provisions(acts: Sequence[Act], inputs: Mapping[str, Any]) -> set[Provision]:
    """Those marked `unless_taken` whose rule's name is an input's column, or is declared otherwise."""
    columns = {name for table in inputs.values() for name in table.get("columns", {})}
    written = [pair for act in acts for pair in act.declaring.items()]

    def is_taken(name: str, entries: Mapping[str, Any]) -> bool:
        rivals = (own for provision, own in written if provision.rule == name)
        return name in columns or any(declares_otherwise(own, entries) for own in rivals)

    return {p for p, entries in written if get_flag(entries, "unless_taken") and is_taken(p.rule, entries)}


def without_provisions(act: Act, displaced: set[Provision]) -> Act:
    """`declaring` stays whole, so that the rulebook can be built again with other acts."""
    kept = tuple(provision for provision in act.declaring if provision not in displaced)
    return act if len(kept) == len(act.provisions) else replace(act, provisions=kept)


def without_columns(output: Output, displaced: set[Provision]) -> Output:
    """Drop the columns by which their own rulebook shows those rules."""
    rules = {_with_rulebook(provision.rule) for provision in displaced}
    return replace(output, columns=tuple(c for c in output.columns if _with_rulebook(c.source) not in rules))


def _with_rulebook(name: SourceStr) -> tuple[str, str]:
    return str(name), name.document.name.rpartition("/")[0].removesuffix("/acts")
