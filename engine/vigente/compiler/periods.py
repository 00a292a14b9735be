"""The length of the settlement period: which lengths a law can give, and which one a member has."""

from fractions import Fraction

from vigente.compiler.logic import possible_values
from vigente.compiler.program import Program
from vigente.diagnostics import VigenteError, error, join_words
from vigente.model.calendar import PERIOD_LENGTHS
from vigente.model.measures import DURATION
from vigente.model.plan.nodes import Rule
from vigente.model.rulebook import Level
from vigente.model.tables import TimeGrain
from vigente.model.text import Span


def period_rule(program: Program) -> Rule | None:
    name = program.rulebook.period
    return program.rule(name, Span.of(name)) if name else None


def period_of(program: Program, level: Level) -> Rule | None:
    """The length of period for each member of the level, unless its members have no one length."""
    if (rule := period_rule(program)) is None or rule.level == level:
        return rule
    try:
        return program.expression(rule.name, level, TimeGrain.PERIOD if level.rows else TimeGrain.DAY)
    except VigenteError as fault:
        if fault.diagnostics[0].code != "level-mismatch":
            raise
        return None


def period_lengths(program: Program) -> list[int]:
    """Every length of period, in minutes, that this law can give. With no rule for it, periods are hours."""
    if (rule := period_rule(program)) is None:
        return [PERIOD_LENGTHS[-1]]
    minutes = [value * 60 for value in possible_values(rule.body) or () if isinstance(value, Fraction)]
    suits = rule.type.dimension == DURATION and rule.time == TimeGrain.DAY and not rule.type.optional
    if not (suits and minutes and all(length in PERIOD_LENGTHS for length in minutes)):
        provision = program.provisions(rule.name)[0]
        message = f"{rule.name} must give {join_words(PERIOD_LENGTHS, 'or')} min, for a whole day"
        raise error("bad-period", message, provision.place, hint="write each length out, as in 15 min")
    return sorted(map(int, minutes))
