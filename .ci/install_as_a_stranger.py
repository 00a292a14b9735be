"""Installs vigente outside the checkout, from a wheel and from a git URL, and uses it there."""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RULEBOOKS = sorted(path.parent.name for path in ROOT.glob("rulesets/*/rulebook.yaml"))
EVERY_DEMO = """
import sys
from vigente.cli.main import main
sys.exit(max(main(["demo", name, "--rules", name]) for name in sys.argv[1:]))
"""
UV = [sys.executable, "-m", "uv", "--quiet"]


def call(*command, folder, status=0):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != status:
        sys.exit(f"{' '.join(map(str, command))} exited {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def install(requirement, folder):
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    call(*UV, "venv", "--python", sys.executable, "venv", folder=folder)
    call(*UV, "pip", "install", "--python", programs / "python", requirement, folder=folder)
    return programs


def build_wheel(folder):
    """Build the wheel, and check that it has every tracked file: templates and stylesheets too."""
    call(*UV, "build", "--wheel", "--out-dir", folder, ROOT, folder=folder)
    wheel = next(folder.glob("*.whl"))
    tracked = call("git", "ls-files", "engine", "rulesets", "grammar", folder=ROOT).splitlines()
    expected = {f"vigente/{path.removeprefix('engine/vigente/')}" for path in tracked}
    with zipfile.ZipFile(wheel) as archive:
        missing = expected - set(archive.namelist())
    assert not missing, f"the wheel lacks {sorted(missing)}"
    return wheel


def without_extras(folder):
    programs = install(build_wheel(folder), folder)
    vigente = programs / "vigente"
    call(programs / "python", "-c", EVERY_DEMO, *RULEBOOKS, folder=folder)
    data = "it-imbalance/data"
    for extra, command in (("web", ["serve"]), ("cluster", ["run", data, "--scheduler", "127.0.0.1:1"])):
        output = call(vigente, *command, folder=folder, status=2)
        assert f"[{extra}]" in output and len(output.splitlines()) == 1, output


def with_extras(folder):
    programs = install(f"vigente[web,cluster] @ git+{ROOT.as_uri()}", folder)
    call(programs / "vigente", "demo", folder=folder)
    call(programs / "vigente", "test", folder=folder)
    call(programs / "python", "-c", "import distributed, nicegui, vigente.workbench.server", folder=folder)


if __name__ == "__main__":
    for trial in (without_extras, with_extras):
        with tempfile.TemporaryDirectory() as scratch:
            trial(Path(scratch))
        print(f"installed and ran {trial.__name__.replace('_', ' ')}")
