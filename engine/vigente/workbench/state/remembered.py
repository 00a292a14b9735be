"""The contents of the workspace file. A path in it is relative to the folder, unless it lies outside."""

from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

FORMAT = 1

Role = Literal["data", "correction", "statement", "mapping", "undecided"]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ListedFile(_Strict):
    """A file or a folder, and what it is for. An `undecided` one is not read."""

    path: str
    role: Role = "data"


class RemovedFile(ListedFile):
    """`yields_to` names the corrections that were listed after it, and so prevailed."""

    yields_to: list[str] = []


class DataSettings(_Strict):
    """The options about data, under their names in Python."""

    from_: date | None = None
    to: date | None = None
    published_on: date | None = None
    spread: bool = False
    allow_gaps: bool = False
    fill_gaps: bool = False


class OwnScenario(_Strict):
    """The options of a scenario that the user added, under their names in Python."""

    scenario: str | None = None
    rules_of: date | None = None
    known_on: date | None = None
    with_: list[str] = []
    set: list[str] = []
    without: list[str] = []
    assume: list[str] = []
    keep: list[str] = []


class Remembered(_Strict):
    """`rules` is a shipped rulebook's name, or a path with a slash in it.

    `removed` holds the files that can be put back, the latest last. `command_line` is the hash of the
    last arguments that were applied. `pages` holds each page's own keys.
    """

    format: int
    rules: str | None = None
    files: list[ListedFile] = []
    removed: list[RemovedFile] = []
    options: DataSettings = DataSettings()
    scenarios: dict[str, OwnScenario] = {}
    scenario: str | None = None
    kept: list[str] = []
    command_line: str = ""
    pages: dict[str, dict[str, Any]] = {}
