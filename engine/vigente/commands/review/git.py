"""Copies the rule files of a git revision into a scratch folder, and leaves the repository as it is."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from vigente.diagnostics import error

_SYMLINK = b"120000"


@dataclass(frozen=True)
class Checkout:
    """`root` stands for the repository's top folder, and `folder` for the one that was asked for."""

    root: Path
    folder: Path
    commit: str


def check_out(folder: Path, revision: str, scratch: Path) -> Checkout:
    """Copy every YAML file and link of the revision, since a rulebook may build on any other folder.

    The folder need not exist today.
    """
    folder = folder.resolve()
    nearest = next(path for path in (folder, *folder.parents) if path.is_dir())
    top = Path(os.fsdecode(_git(nearest, "rev-parse", "--show-toplevel").rstrip(b"\n"))).resolve()
    commit = _commit(top, revision)
    entries = _git(top, "ls-tree", "-r", "-z", commit).split(b"\0")
    wanted = (e for e in entries if e.startswith(_SYMLINK) or e.lower().endswith((b".yaml", b".yml")))
    root, index = scratch / top.name, scratch / f"{top.name}.index"
    _git(top, "update-index", "-z", "--index-info", stdin=b"".join(e + b"\0" for e in wanted), index=index)
    _git(top, "checkout-index", "--all", f"--prefix={root.as_posix()}/", index=index)
    return Checkout(root, root / folder.relative_to(top), commit)


def _commit(top: Path, revision: str) -> str:
    hint = f"check its spelling; a shallow clone may first need `git fetch`, or origin/{revision}"
    arguments = "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}"
    return _git(top, *arguments, failure=f"git has no revision {revision}", hint=hint).decode().strip()


def _git(
    folder: Path,
    *arguments: str,
    stdin: bytes = b"",
    index: Path | None = None,
    failure: str = "",
    hint: str = "DIR@REV needs a folder within a git repository",
) -> bytes:
    environment = os.environ | ({"GIT_INDEX_FILE": str(index)} if index else {})
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=folder, env=environment, input=stdin, capture_output=True, check=False
        )
    except FileNotFoundError:
        raise error("unknown-revision", "git is not installed", hint="install it, or give folders") from None
    if done.returncode:
        notes = done.stderr.decode(errors="replace").splitlines()
        raise error("unknown-revision", failure or f"git cannot read {folder}", notes=notes, hint=hint)
    return done.stdout
