"""The function `demo`."""

import gzip
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vigente.commands.demo.months import extend_to_months, month_span
from vigente.commands.run.api import run
from vigente.diagnostics import error
from vigente.export.guard import OutputFolder
from vigente.export.manifest import MANIFEST, Manifest, read_manifest
from vigente.export.summary import Summarised, Summary
from vigente.runtime.atomic import write_files
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import File, rulebook_of
from vigente.settlement.result import Result
from vigente.shipped import RULESETS

DEMO_FOLDER = "vigente-demo"
_GUIDE = "next.txt"


@dataclass(frozen=True, repr=False)
class Demo(Summarised):
    """The folder of example data, its result, and a guide to what to try next."""

    data: Path
    result: Result
    guide: str

    def _summary(self) -> Summary:
        return Summary(f"Invented data in {self.data}", ["Its `result` is their settlement."])


def demo(
    folder: File = DEMO_FOLDER,
    *,
    rules: File | None = None,
    month: str | Sequence[str] = (),
    force: bool = False,
    progress: Progress = no_progress,
) -> Demo:
    """Write the rulebook's example data to a folder, and settle it. An unchanged demo is reused.

    With `month`, as `YYYY-MM`, the data fills that month, or all from the earliest to the latest of several.
    """
    rulebook, target = rulebook_of({"rules": rules}), Path(folder)
    source = next((f.path / "demo" for f in reversed(rulebook.folders) if (f.path / "demo").is_dir()), None)
    if source is None:
        raise error(
            "no-demo", f"{rulebook.name} has no example data", hint="put some in its folder demo/data"
        )
    files = {name: _read_uncompressed(path) for name, path in _demo_files(source).items()}
    if (old := rulebook.config.get("replaced_currency")) and source.parent != rulebook.folders[-1].path:
        old_suffix, new_suffix = (f"_{code.lower()}".encode() for code in (old, rulebook.config["currency"]))
        files = {name: content.replace(old_suffix, new_suffix) for name, content in files.items()}
        files[_GUIDE] = files.get(_GUIDE, b"").replace(
            source.parent.name.encode(), shlex.quote(str(rules)).encode()
        )
    if months := [month] if isinstance(month, str) else list(map(str, month or ())):
        span = month_span(months, rulebook)
        files = extend_to_months(files, span, rulebook)
        files[_GUIDE] = re.sub(
            rb"(?<=--at )\d{4}-\d\d-\d\d", str(span.first).encode(), files.get(_GUIDE, b"")
        )
    quoted = f'"{target.as_posix()}"' if " " in str(target) else target.as_posix()
    files[_GUIDE] = files.get(_GUIDE, b"").replace(b"DEMO", quoted.encode())
    if not all(
        (target / name).is_file() and (target / name).read_bytes() == content
        for name, content in files.items()
    ):
        output = OutputFolder(target, "demo", force, [source / "data"], partial(_demo_manifest, source))
        with output.open() as staging:
            write_files(staging, files)
    return Demo(target / "data", run(target / "data", rules=rules, progress=progress), files[_GUIDE].decode())


def _demo_files(source: Path) -> dict[str, Path]:
    files = (path for path in source.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(source).as_posix().removesuffix(".gz"): path for path in files}


def _demo_manifest(source: Path, folder: Path) -> Manifest | None:
    """Read a demo's manifest. For a demo of an earlier release, infer it from the closest shipped demo."""
    if (manifest := read_manifest(folder)) or not (
        (folder / _GUIDE).is_file() and (folder / "data").is_dir()
    ):
        return manifest
    demos = map(_demo_files, (source, *sorted(RULESETS.glob("*/demo"))))
    closest = max(demos, key=lambda files: sum(1 if (folder / name).is_file() else -1 for name in files))
    return Manifest("demo", dict.fromkeys([_GUIDE, *closest]))


def _read_uncompressed(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
