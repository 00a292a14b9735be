"""The time grain of a value, and the one check that nothing reads a finer grain than its own."""

from functools import lru_cache

from vigente.compiler.scope import Scope
from vigente.diagnostics import VigenteError, error
from vigente.model.plan.nodes import InputRef, Rule, Staged
from vigente.model.plan.stages import FrameKind
from vigente.model.tables import TimeGrain
from vigente.model.text import Span

_FINEST_FIRST = (*TimeGrain, None)


def require_grain(grain: TimeGrain | None, scope: Scope, span: Span) -> None:
    """Refuse an input or a rule that has several values within the time at hand. None never varies."""
    if _FINEST_FIRST.index(grain) >= _FINEST_FIRST.index(scope.time):
        return
    if scope.time == TimeGrain.MONTH:
        message = f"{span} has a value for each {grain}, and this is worked out for {scope.per}"
        hint = f"aggregate it, as in sum({span} for {grain})"
        raise error("level-mismatch", message, span.place, hint=hint)
    raise too_fine(span, "each period", "period", scope)


@lru_cache(maxsize=4096)
def grain_of(rule: Rule) -> TimeGrain | None:
    """A rule per day that reads nothing daily, such as a constant, also serves a rule per month."""
    if rule.time != TimeGrain.DAY:
        return rule.time
    grains = [grain_of(read) for read in rule.reads]
    grains += [node.table.time for node in rule.nodes if isinstance(node, InputRef)]
    grains += [TimeGrain.DAY for node in rule.nodes if isinstance(node, Staged) and _varies_by_day(node)]
    daily = {TimeGrain.PERIOD, TimeGrain.DAY} & set(grains) or any(
        range_.time == TimeGrain.PERIOD for node in rule.nodes for range_ in node.ranges
    )
    return TimeGrain.DAY if daily else None


def _varies_by_day(node: Staged) -> bool:
    """Which members a group has, and their periods, follow the register, which a month may read."""
    same_day = node.stage.frame.kind == FrameKind.WITHIN and node.stage.grain == TimeGrain.DAY
    return not same_day or any(map(grain_of, node.terms))


def too_fine(span: Span, per: str, level: str, scope: Scope) -> VigenteError:
    message = f"{span} has a value for {per}, and this is worked out for {scope.per}"
    return error("level-mismatch", message, span.place, hint=f"aggregate it, as in sum({span} for {level})")
