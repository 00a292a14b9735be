"""Solve for the number that gives a statement's figures.

Figures are mostly linear in a number, piece by piece, so each line suggests a value by the secant method.
A threshold makes them jump, and is found by bisection. Either way, the roundest value that fits is tried.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from math import floor, log10

import numpy as np

from vigente.commands.reconcile.diagnosis.fitting import Fit, Fitter, Floats, Trial

Attempt = Callable[[Decimal], Iterator[Trial]]

_MOST_STEPS = 14
_SHRINKING = 0.7
_FEWEST_AGREEING = 3
_AGREEMENT = 0.7
_MOST_REFINEMENTS = 4
_MOST_MISSES_LEFT = 0.1


@dataclass(frozen=True, eq=False)
class _Point:
    """A value that was tried: how far it moves each line, and how many it fixes and breaks."""

    value: Decimal
    moves: Floats
    fixed: int = 0
    broken: int = 0


def probes(value: Decimal, *, is_count: bool = False) -> tuple[Decimal, Decimal]:
    """Two values that show which lines depend on a number.

    >>> probes(Decimal(15))
    (Decimal('18'), Decimal('12'))
    """
    change = Decimal(1) if is_count or not value else value / 5
    return value + change, value - change


def agreement(gaps: Floats, moves: Floats, step: float) -> int:
    """Count the wrong lines that call for one direction, less those that call for the other. 0 if unclear."""
    calls = np.sign(gaps * moves)[(np.abs(gaps) > step / 2) & (moves != 0)]
    net = abs(int(calls.sum()))
    return net if net >= (2 * _AGREEMENT - 1) * len(calls) else 0


def roundest(low: float, high: float) -> Decimal:
    """The number with the fewest digits in a range.

    >>> roundest(7.43, 7.61), roundest(-12, -8)
    (Decimal('7.5'), Decimal('-10'))
    """
    places = range(-floor(log10(max(abs(low), abs(high), 1e-9))) - 1, 10)
    numbers = [round((low + high) / 2, count) for count in places]
    return Decimal(
        f"{Decimal(repr(next((n for n in numbers if low <= n <= high), numbers[-1]) + 0.0)).normalize():f}"
    )


def solve(fitter: Fitter, before: Fit, old: Decimal, probe: Decimal, attempt: Attempt) -> Iterator[Trial]:
    """Yield the best trial, starting from the `old` value and a `probe` that moves some wrong lines."""
    gaps, half = fitter.gap(before), fitter.step / 2
    wrong = np.abs(gaps) > half
    points, value = [_Point(old, np.zeros_like(gaps))], probe
    winner: tuple[_Point, Trial] | None = None

    def merit(point: _Point) -> tuple[int, float]:
        return max(0, point.fixed - point.broken), -float(np.abs(gaps - point.moves).sum())

    for _ in range(_MOST_STEPS):
        if (trial := next(attempt(value), None)) is None:
            break
        left = fitter.gap(trial.fit)
        right = np.abs(left) <= half
        point = _Point(value, gaps - left, int((wrong & right).sum()), int((~wrong & ~right).sum()))
        points.append(point)
        if winner is None or merit(point) > merit(winner[0]):
            winner = point, trial
        jumps = _jumps(points, half)
        best = max(points[:-1], key=merit)
        is_progress = (
            merit(point)[0] > max(merit(best)[0], wrong.sum() // 10)
            or merit(point)[1] > _SHRINKING * merit(best)[1]
        )
        # The first estimate may overshoot on a curve. The value then lies between it and the old one.
        overshoots = len(points) == 3 and (gaps * left < 0).sum() > _AGREEMENT * wrong.sum()
        if right.all() or not (jumps or is_progress or overshoots or len(points) == 2):
            break
        following = _bisected(points, gaps, half) if jumps else _by_secant(points, gaps, fitter)
        if following is None or any(following == each.value for each in points):
            break
        value = following
    if winner:
        yield _refined(fitter, *winner, old, attempt) or winner[1]


def _refined(fitter: Fitter, best: _Point, tried: Trial, old: Decimal, attempt: Attempt) -> Trial | None:
    """A value that is nearly right misses some lines by one rounding. Their mean miss says by how much.

    It is kept only if those misses go, since another rounding also makes them.
    """
    left, value = fitter.gap(tried.fit), float(best.value)
    near = (best.moves != 0) & (np.abs(left) < 1.5 * fitter.step)
    if (misses := (np.abs(left[near]) > fitter.step / 2).sum()) < _FEWEST_AGREEING or not best.fixed:
        return None
    slopes = best.moves[near] / float(best.value - old)
    for _ in range(_MOST_REFINEMENTS):
        if not (change := float(left[near] @ slopes / (slopes @ slopes))):
            break
        value = float(
            following := roundest(value + change - abs(change) / 4, value + change + abs(change) / 4)
        )
        if (trial := next(attempt(following), None)) is None:
            break
        left = fitter.gap(trial.fit)
        if (np.abs(left[near]) > fitter.step / 2).sum() <= _MOST_MISSES_LEFT * misses:
            return trial
    return None


def _jumps(points: list[_Point], half: float) -> bool:
    """Whether the number acts as a threshold: a line that it moves is mostly fixed or broken outright."""
    outright = (2 * (p.fixed + p.broken) >= (np.abs(p.moves) > half).sum() for p in points)
    return any(point.fixed for point in points) and all(outright)


def _bisected(points: list[_Point], gaps: Floats, half: float) -> Decimal | None:
    """Go twice as far until a value breaks lines, and then halve the range."""
    old = points[0].value
    side = max(points, key=lambda point: point.fixed).value - old
    ahead = sorted((p for p in points if (p.value - old) * side > 0), key=lambda p: abs(p.value - old))
    too_far = next((p for p in ahead if p.broken or p.fixed < ahead[0].fixed), None)
    near = [points[0], *ahead][ahead.index(too_far)] if too_far else ahead[-1]
    if too_far is None:
        is_stuck = len(ahead) > 3 and ahead[-1].fixed == ahead[-4].fixed
        return None if is_stuck else old + 2 * (near.value - old)
    if near.fixed and too_far.fixed < near.fixed:
        return None
    low, high = sorted((float(near.value), float(too_far.value)))
    return roundest(low + (high - low) / 4, high - (high - low) / 4)


def _by_secant(points: list[_Point], gaps: Floats, fitter: Fitter) -> Decimal | None:
    """Each wrong line suggests a range of values. Take one that most of them allow, or else their median.

    A sum is rounded too many times for its range to be known.
    """
    last, step = points[-1], fitter.step
    other = min(points[:-1], key=lambda point: float(np.abs(gaps - point.moves).sum()))
    width = float(last.value - other.value)
    telling = np.minimum.reduce(np.abs([last.moves - other.moves, gaps, gaps - last.moves])) > step / 2
    if not telling.any():
        return None
    slopes = (last.moves - other.moves)[telling] / width
    changes = (gaps - last.moves)[telling] / slopes
    values, errors = float(last.value) + changes, step / np.abs(slopes) * (1 + np.abs(changes / width))
    lows, highs = np.sort(values - errors), np.sort(values + errors)
    support = np.arange(1, len(lows) + 1) - highs.searchsorted(lows)
    if support.max() >= _FEWEST_AGREEING and not fitter.table.sums:
        low = lows[support.argmax()]
        return roundest(float(low), float(highs[highs.searchsorted(low)]))
    value = float(np.quantile(values, 0.5, weights=np.abs(slopes), method="inverted_cdf"))
    nearest = min(abs(value - float(point.value)) for point in points)
    margin = max(nearest / 10, min(float(errors.min()), nearest / 2))
    return roundest(value - margin, value + margin)
