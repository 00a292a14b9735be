"""The callback for progress reports."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with the task's name, the amount done, and the total if known. It may raise to cancel."""


def no_progress(task: str, done: int, total: int | None) -> None:
    pass
