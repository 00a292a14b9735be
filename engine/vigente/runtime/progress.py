"""How long work says how far it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with the task, how much is done, and of how much if that is known. It may raise to cancel."""


def no_progress(task: str, done: int, total: int | None) -> None:
    pass
