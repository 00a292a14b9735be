"""`demo` and `init`: folders for a new user to start from."""

import gzip
import re
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vigente.api.options import File, rulebook_of
from vigente.api.result import Result
from vigente.api.running import run
from vigente.diagnostics import error
from vigente.model.progress import Progress, no_progress
from vigente.shipped import DEFAULT_RULEBOOK, RULESETS
from vigente.source.rulebooks import HEAD, shipped_rulebooks
from vigente.source.schemas import FORMAT
from vigente.writers.guard import OutputFolder
from vigente.writers.manifest import MANIFEST, Manifest, read_manifest

DEMO_FOLDER = "vigente-demo"
_GUIDE = "next.txt"


@dataclass(frozen=True)
class Demo:
    """Invented data in `data`, its `result`, and what to try next."""

    data: Path
    result: Result
    guide: str


def demo(
    folder: File = DEMO_FOLDER,
    *,
    rules: File | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Demo:
    """Writes the rulebook's example data in a folder, and settles it. An untouched demo is used again."""
    rulebook, target = rulebook_of({"rules": rules}), Path(folder)
    source = next((f.path / "demo" for f in reversed(rulebook.folders) if (f.path / "demo").is_dir()), None)
    if source is None:
        raise error(
            "no-demo", f"{rulebook.name} has no example data", hint="put some in its folder demo/data"
        )
    files = {name: _unpacked(path) for name, path in _demo_files(source).items()}
    shown = f'"{target.as_posix()}"' if " " in str(target) else target.as_posix()
    files[_GUIDE] = files.get(_GUIDE, b"").replace(b"DEMO", shown.encode())
    if not all(
        (target / name).is_file() and (target / name).read_bytes() == content
        for name, content in files.items()
    ):
        output = OutputFolder(target, "demo", force, [source / "data"], partial(_demo_manifest, source))
        with output.open() as staging:
            for name, content in files.items():
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).write_bytes(content)
    return Demo(target / "data", run(target / "data", rules=rules, progress=progress), files[_GUIDE].decode())


def init(folder: File, *, rules: str | None = None, copy: bool = False) -> Path:
    """Starts a rulebook that extends a shipped one or, with `copy`, is a copy of it."""
    name = rules or DEFAULT_RULEBOOK
    if name not in shipped_rulebooks():
        raise error(
            "unknown-rulebook",
            f"{name} is not a shipped rulebook",
            hint=f"use {' or '.join(shipped_rulebooks())}",
        )
    lineage = (
        "# Published prices were produced under this rulebook, so it stays the actual law and your edits\n"
        "# are never masked by them. Remove the line once your rules are the ones really in force.\n"
        f"published_under: {name}\n"
    )
    with OutputFolder(Path(folder), "rulebook").open() as staging:
        if copy:
            shutil.copytree(RULESETS / name, staging, dirs_exist_ok=True, copy_function=shutil.copyfile)
            head = re.sub(
                r"(?m)^format: .*\n", lambda line: line[0] + lineage, (staging / HEAD).read_text("utf-8")
            )
        else:
            head = f"format: {FORMAT}\nextends: {name}\n{lineage}"
            for part in ("acts", "cases"):
                (staging / part).mkdir()
        (staging / HEAD).write_text(head, encoding="utf-8", newline="\n")
    return Path(folder)


def _demo_files(source: Path) -> dict[str, Path]:
    files = (path for path in source.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(source).as_posix().removesuffix(".gz"): path for path in files}


def _demo_manifest(source: Path, folder: Path) -> Manifest | None:
    """A demo from before manifests is known by its guide, and taken for the demo that it is most like."""
    if (manifest := read_manifest(folder)) or not (
        (folder / _GUIDE).is_file() and (folder / "data").is_dir()
    ):
        return manifest
    demos = map(_demo_files, (source, *sorted(RULESETS.glob("*/demo"))))
    closest = max(demos, key=lambda files: sum(1 if (folder / name).is_file() else -1 for name in files))
    return Manifest("demo", dict.fromkeys([_GUIDE, *closest]))


def _unpacked(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
