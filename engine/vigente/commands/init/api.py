"""The function `init`."""

import re
import shutil
from pathlib import Path

from vigente.diagnostics import error
from vigente.export.guard import OutputFolder
from vigente.loader.folders import RULEBOOK_FILE, shipped_rulebooks
from vigente.loader.schemas import FORMAT
from vigente.settlement.options import File
from vigente.shipped import DEFAULT_RULEBOOK, RULESETS


def init(folder: File, *, rules: str | None = None, copy: bool = False) -> Path:
    """Create a rulebook that extends a shipped one or, with `copy`, is a copy of it."""
    name = rules or DEFAULT_RULEBOOK
    if name not in shipped_rulebooks():
        raise error(
            "unknown-rulebook",
            f"{name} is not a shipped rulebook",
            hint=f"use {' or '.join(shipped_rulebooks())}",
        )
    published_under = published_under_lines(name)
    with OutputFolder(Path(folder), "rulebook").open() as staging:
        if copy:
            shutil.copytree(RULESETS / name, staging, dirs_exist_ok=True, copy_function=shutil.copyfile)
            head = re.sub(
                r"(?m)^format: .*\n",
                lambda line: line[0] + published_under,
                (staging / RULEBOOK_FILE).read_text("utf-8"),
            )
        else:
            head = f"format: {FORMAT}\nextends: {name}\n{published_under}"
            for subfolder in ("acts", "cases"):
                (staging / subfolder).mkdir()
        (staging / RULEBOOK_FILE).write_text(head, encoding="utf-8", newline="\n")
    return Path(folder)


def published_under_lines(name: str) -> str:
    return (
        "# Published prices were produced under this rulebook, so it stays the actual law and your edits\n"
        "# are never masked by them. Remove the line once your rules are the ones really in force.\n"
        f"published_under: {name}\n"
    )
